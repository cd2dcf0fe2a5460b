"""Shows that long work is going on, on a terminal and nowhere else."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_PATIENCE = 1.0
_INTERVAL = 0.2


@contextlib.contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each unit of work. Quick work shows nothing."""
    on_terminal = sys.stderr.isatty()
    done, due, shown = 0, time.monotonic() + _PATIENCE, False

    def tick() -> None:
        nonlocal done, due, shown
        done += 1
        if on_terminal and (now := time.monotonic()) >= due:
            due, shown = now + _INTERVAL, True
            count = f"{done:,} of {total:,}" if total else f"{done:,}"
            print(f"\x1b[K{label}: {count}\r", end="", file=sys.stderr, flush=True)

    try:
        yield tick
    finally:
        if shown:
            print("\x1b[K", end="", file=sys.stderr, flush=True)
