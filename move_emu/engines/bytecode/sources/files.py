"""A file of Move source, and its lines."""

import bisect
import functools
import hashlib
import re
from pathlib import Path

import attrs

from move_emu.engines.bytecode.sources.maps import Span
from move_emu.move import outline

_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]")


@attrs.frozen(eq=False, slots=False)
class SourceFile:
    path: Path
    data: bytes = attrs.field(repr=False)

    @functools.cached_property
    def bare(self) -> bytes:
        return outline.bare(self.data)

    @functools.cached_property
    def hash(self) -> bytes:
        return hashlib.sha256(self.data).digest()

    @functools.cached_property
    def _ends(self) -> list[int]:
        return [found.start() for found in re.finditer(b"\n", self.data)]

    @functools.cached_property
    def lines(self) -> list[str]:
        """Safe to print: no character in them moves a terminal's cursor."""
        lines = self.data.decode(errors="replace").removesuffix("\n").split("\n")
        return [_UNPRINTABLE.sub("\ufffd", line.rstrip()) for line in lines]

    def line_at(self, position: int) -> int:
        """The number, from 1, of the line that holds this byte."""
        return min(bisect.bisect_left(self._ends, position) + 1, len(self.lines))

    def start_of(self, line: int) -> int:
        """The position of a line's first byte. Past the last line, the end of the file."""
        if line > len(self._ends) + 1:
            return len(self.data)
        return self._ends[line - 2] + 1 if line > 1 else 0

    def __getitem__(self, span: Span) -> bytes:
        return self.data[span.start : span.end]
