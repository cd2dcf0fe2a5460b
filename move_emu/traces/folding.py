"""Chooses the rows of a tree that fit on a screen."""

import collections
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from move_emu.traces.model import Call, Note, Omitted

Entry = Call | Note | Omitted

_DEEPEST = 24
"""Levels that are drawn. Deeper ones would push their text off any screen."""
_FAILURE_DEPTH = 8
"""Levels of the way to a failure that are never folded."""


class Gap(NamedTuple):
    """Entries that the trace holds, and that have no row."""

    entries: Sequence[Entry]


class Row(NamedTuple):
    lasts: tuple[bool, ...]
    """For it and each call above it but the outermost, whether that is its caller's last row."""
    entry: Entry | Gap
    is_folded: bool = False
    gas: int | None = None
    """Of the call that a note stands for."""


def _shown(entries: Sequence[Entry], most: int | None) -> list[Entry | Gap]:
    """The first and the last few."""
    if most is None or len(entries) <= most + 1:
        return list(entries)
    tail = max(most // 3, 2)
    return [*entries[: most - tail], Gap(entries[most - tail : -tail]), *entries[-tail:]]


def _events(call: Call) -> list[Entry]:
    """A folded call still shows what it emitted and printed."""
    return [e for e in call.walk() if isinstance(e, Note) and e.kind in ("event", "print")]


def _rows(root: Call, depth: int | None, most: int | None) -> Iterator[Row]:
    pending: collections.deque[tuple[tuple[bool, ...], Entry | Gap]]
    pending = collections.deque(((), entry) for entry in _shown(root.entries, most))
    while pending:
        lasts, entry = pending.popleft()
        if not isinstance(entry, Call):
            yield Row(lasts, entry)
            continue
        if entry.function.startswith("0x1::event::") and (events := _events(entry)):
            yield Row(lasts, events[0], gas=entry.gas)  # The call would say the same.
            continue
        limit = max(depth, _FAILURE_DEPTH) if depth and entry.failed else depth
        below = entry.entries if limit is None or len(lasts) < limit else _events(entry)
        yield Row(lasts, entry, below != entry.entries)
        shown = _shown(below, most)
        inner = [((*lasts, each is shown[-1]), each) for each in shown]
        pending.extendleft(reversed(inner))


def rows(root: Call, lines: int | None) -> list[Row]:
    """Long lists of entries are cut first, and then the deepest calls are folded."""
    if lines is None:
        return list(_rows(root, None, None))
    tries: list[tuple[int, int | None]] = [(_DEEPEST, None), (_DEEPEST, 24), (_DEEPEST, 12)]
    tries += [(depth, most) for depth in (8, 6, 5, 4, 3, 2, 1) for most in (24, 12)]
    for depth, most in tries:
        found = list(itertools.islice(_rows(root, depth, most), lines + 1))
        if len(found) <= lines:
            return found
    return list(_rows(root, 1, 4))
