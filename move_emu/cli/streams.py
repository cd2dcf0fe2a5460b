"""Standard output that can fail, as on a closed pipe or a full disk, without costing a file."""

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterator
from typing import IO, Any


class OutputLost(BaseException):
    """Ends a command whose results have nowhere to go. No `except OSError` on its way stops it."""


class Guarded:
    """Remembers the stream's first error, and drops what is written after it."""

    def __init__(self, stream: IO[str], expendable: bool) -> None:
        self._stream = stream
        self.expendable = expendable
        """Whether the command is worth finishing without this stream."""
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        if self.error:
            return
        try:
            action(*arguments)
        except OSError as error:
            self.error = error
            # Python flushes the stream again as it exits.
            with contextlib.suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if not self.expendable:
                raise OutputLost from None

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)


@contextlib.contextmanager
def guarded() -> Iterator[Guarded]:
    """Guard both standard streams, and give the guard of standard output."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A stream is None if the command was started with it closed.
    out = Guarded(sys.stdout or io.StringIO(), expendable=False)
    err = Guarded(sys.stderr or io.StringIO(), expendable=True)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        yield out


def finish_without_stdout() -> None:
    """The command has files to write, so it goes on if its standard output fails."""
    if isinstance(sys.stdout, Guarded):
        sys.stdout.expendable = True
