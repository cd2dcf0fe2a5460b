"""Passes on to the terminal what Move code prints through `0x1::debug`."""

import contextlib
import sys
from collections.abc import Iterator, Sequence


class DebugOutput:
    """It goes to standard error, so that a command's JSON stays whole."""

    def __init__(self) -> None:
        self._held = 0

    def show(self, printed: Sequence[str]) -> None:
        if printed and not self._held:
            sys.stdout.flush()
            text = "\n".join(printed)
            safe = (c if c.isprintable() or c in "\n\t" else ascii(c)[1:-1] for c in text)
            print("".join(safe), file=sys.stderr)

    @contextlib.contextmanager
    def muted(self) -> Iterator[None]:
        """For a block that only repeats what is shown elsewhere."""
        self._held += 1
        try:
            yield
        finally:
            self._held -= 1
