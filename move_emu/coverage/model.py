"""How often each part of one file ran."""

from typing import NamedTuple

Spot = tuple[str, int]
"""A line is `("", its number)`. With no source, it is a function and an instruction's offset."""
Way = tuple[Spot, str, int, bool]
"""One way through a branch: its spot, its function, its offset, and whether it is the jump."""


class Covered(NamedTuple):
    """Of a source file, or of a module that has none. It is plain data, which xdist can send."""

    name: str
    """A path, or a module's name."""
    digest: bytes
    """Of the file or the module."""
    has_source: bool
    functions: dict[tuple[int, str], int]
    """By line and name. With no source, the line is 0."""
    spots: dict[Spot, int]
    ways: dict[Way, int]

    def add(self, other: "Covered") -> None:
        for key, count in other.functions.items():
            self.functions[key] = self.functions.get(key, 0) + count
        for spot, count in other.spots.items():
            self.spots[spot] = self.spots.get(spot, 0) + count
        for way, count in other.ways.items():
            self.ways[way] = self.ways.get(way, 0) + count
