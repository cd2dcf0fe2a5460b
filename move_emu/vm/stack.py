"""Where each Move function stood when a transaction or a view failed."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Protocol

import attrs

from move_emu.move.address import Address

_LONGEST_CYCLE = 16
_MOST_SHOWN = 40


class Code(Protocol):
    """A compiled module or script. It prints as `0x1::coin`."""

    @property
    def id(self) -> tuple[Address, str]: ...

    @property
    def digest(self) -> bytes: ...


class Place(Protocol):
    """An instruction. `Program.locate` finds its line."""

    @property
    def module(self) -> Code: ...

    @property
    def function(self) -> str: ...

    @property
    def offset(self) -> int: ...

    def __hash__(self) -> int: ...


def short_path(path: Path) -> str:
    """From the working folder, if it is within that."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (OSError, ValueError):
        return str(path)


@attrs.frozen
class Frame:
    function: str
    offset: int
    """Of the instruction, in its function's bytecode."""
    path: Path | None = None
    """None where there is no source, and then there is no line or text either."""
    line: int | None = None
    text: str = ""
    last_line: int | None = None
    """Set where a source map leaves open which of several lines called an inline function."""
    inlined: bool = False
    """It is the code of an inline function, which `function` called in the frame before this."""
    note: str = ""
    """Why there is no source, if there should be."""

    @property
    def place(self) -> str:
        if not self.path:
            return f"offset {self.offset}"
        lines = f"{self.line}-{self.last_line}" if self.last_line else self.line
        return f"{short_path(self.path)}:{lines}"

    def __str__(self) -> str:
        if self.inlined and not self.path:
            return "an inline function, whose source is not at hand"
        name = "an inline function" if self.inlined else self.function
        return "\n  ".join([f"{name} at {self.place}", *self.text.splitlines()])


def _cycle(frames: Sequence[Frame], start: int) -> tuple[int, int]:
    """The length of what repeats from `start` on, and how often it comes again."""
    best = 1, 0
    for length in range(1, _LONGEST_CYCLE + 1):
        end = start + length
        while end < len(frames) and frames[end] == frames[end - length]:
            end += 1
        again = (end - start) // length - 1
        if again > 1 and again * length > best[0] * best[1]:
            best = length, again
    return best


def _folded(frames: Sequence[Frame]) -> Iterator[int | str]:
    """The index of each frame that is shown, and a remark for those that are not."""
    start = 0
    while start < len(frames):
        length, again = _cycle(frames, start)
        yield from range(start, start + length)
        if again:
            what = "frame above comes" if length == 1 else f"{length} frames above come"
            yield f"[the {what} {again:,} more times]"
        start += length * (again + 1)


def stack_text(frames: Sequence[Frame], below: Callable[[int], list[str]] = lambda _: []) -> str:
    """Outermost first, as Python has it, with recursion folded. Empty if there are no frames.

    `below` gives more lines for the frame at an index.
    """
    entries = list(_folded(frames))
    if len(entries) > _MOST_SHOWN:
        entries[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = ["[more frames]"]
    entries += dict.fromkeys(f"note: {frame.note}" for frame in frames if frame.note)
    texts = (e if isinstance(e, str) else "\n  ".join([str(frames[e]), *below(e)]) for e in entries)
    lines = [f"  {line}" for text in texts for line in text.split("\n")]
    return "\n".join(["Move stack, innermost last:", *lines]) if lines else ""
