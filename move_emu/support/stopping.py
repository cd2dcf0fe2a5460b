"""What a command does when a signal tells it to stop."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator

_ENDINGS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]
"""Those that end Python on the spot, with no `finally` run. Each system has only some."""


class _Stopped(BaseException):
    """Its argument is the signal."""


def _heeded_endings() -> list[int]:
    """Without any that the command was started to ignore, as by `nohup`."""
    return [number for number in _ENDINGS if signal.getsignal(number) is not signal.SIG_IGN]


@contextlib.contextmanager
def _handling(numbers: Iterable[int], handle: Callable[[int], None]) -> Iterator[None]:
    with contextlib.ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():  # No other may handle signals.
            for number in numbers:
                before = signal.signal(number, lambda received, _: handle(received))
                restore.callback(signal.signal, number, before)
        yield


def _unwind(number: int) -> None:
    # A closing terminal signals twice, and the second must not cut the cleaning up short.
    if not isinstance(sys.exception(), _Stopped):
        raise _Stopped(number)


@contextlib.contextmanager
def cleaning_up() -> Iterator[None]:
    """A kill or a hang-up unwinds the block, as Ctrl-C does, before it ends the process."""
    try:
        with _handling(_heeded_endings(), _unwind):
            yield
    except _Stopped as stopped:
        signal.raise_signal(stopped.args[0])
        sys.exit(128 + stopped.args[0])  # The first process of a container outlives the signal.


@contextlib.contextmanager
def deferred(notify: Callable[[], None]) -> Iterator[None]:
    """No signal interrupts the block: each calls `notify`, and the first takes effect after it."""
    received: list[int] = []

    def note(number: int) -> None:
        received.append(number)
        notify()

    with _handling([signal.SIGINT, *_heeded_endings()], note):
        yield
    if received:
        signal.raise_signal(received[0])
