"""Changes through a mutable reference into a stored item, its `root`.

Each is journalled and counted in the item's sizes, at a cost that depends only on what changed. A
value that leaves an item leaves as a copy, since later changes to it are not journalled.

An edit's entry in the journal is a container's `__setitem__`, a place in it, and what was there.
"""

from collections.abc import Sequence
from typing import Any

from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.bcs import length_size
from move_emu.vm.state import Slot

_ALL = slice(None)


class Edits:
    """The edits of values of one type, or of vectors of them."""

    def __init__(self, session: BytecodeSession, kind: RuntimeType) -> None:
        self._session = session
        self._log = session.state.journal.append
        self._kind = kind

    def _grow(self, root: Slot, growth: int) -> None:
        session = self._session
        session.touch(root)
        if growth:
            session.growth[root] = session.growth.get(root, 0) + growth

    def _exchange(self, root: Slot, added: Sequence[Any], removed: Sequence[Any]) -> None:
        """Keep up the item's abstract size, as these values enter it and leave it."""
        size, kind = root.abstract_size, self._kind
        if size is not None:
            # A vector packs its primitives.
            if each := kind.width or kind.shape.abstract_size:
                size += each * (len(added) - len(removed))
            else:
                size += sum(map(kind.abstract_size, added)) - sum(map(kind.abstract_size, removed))
        # Even if it is unknown, so that an undo forgets what a later load measures.
        self._session.state.assign(root, "abstract_size", size)

    def _growth(self, root: Slot, old: Any, new: Any) -> int:
        kind = self._kind
        if not kind.shape.abstract_size:
            self._exchange(root, (new,), (old,))
        size = self._leaving(old)
        return 0 if kind.shape.size else kind.size(new) - size

    def _leaving(self, value: Any) -> int:
        """The size of a value that leaves the item."""
        kind = self._kind
        size = kind.shape.size or kind.size(value)
        self._session.count_copy(kind, value, size)
        return size

    def assign(self, root: Slot, holder: Any, index: int, value: Any) -> None:
        self._log((holder.__setitem__, index, holder[index]))
        self._grow(root, self._growth(root, holder[index], value))
        holder[index] = value

    def overwrite(self, root: Slot, container: Any, value: Any) -> None:
        self._log((container.__setitem__, _ALL, container.copy()))
        self._grow(root, self._growth(root, container, value))
        container[:] = value

    def push(self, root: Slot, vector: Any, element: Any) -> None:
        count, kind = len(vector), self._kind
        self._log((vector.__setitem__, slice(count, None), ()))
        prefix = length_size(count + 1) - length_size(count)
        self._grow(root, prefix + (kind.shape.size or kind.size(element)))
        self._exchange(root, (element,), ())
        vector.append(element)

    def pop(self, root: Slot, vector: Any) -> Any:
        element, kind = vector.pop(), self._kind
        self._log((vector.__setitem__, slice(len(vector), None), (element,)))
        prefix = length_size(len(vector)) - length_size(len(vector) + 1)
        self._grow(root, prefix - self._leaving(element))
        self._exchange(root, (), (element,))
        return kind.clone(element)

    def swap(self, root: Slot, vector: Any, first: int, second: int) -> None:
        vector[first], vector[second] = vector[second], vector[first]
        self._log((vector.__setitem__, first, vector[second]))
        self._log((vector.__setitem__, second, vector[first]))
        self._grow(root, 0)

    def splice(self, root: Slot, vector: Any, start: int, stop: int, elements: Any) -> Any:
        """Put `elements` in place of those from `start` to `stop`, and return the old ones."""
        old, kind = vector[start:stop], self._kind
        self._log((vector.__setitem__, slice(start, start + len(elements)), old))
        added = len(elements) - len(old)
        growth = length_size(len(vector) + added) - length_size(len(vector))
        if kind.width:
            growth += added * kind.width
        else:
            growth += sum(map(kind.size, elements)) - sum(map(self._leaving, old))
        self._grow(root, growth)
        self._exchange(root, elements, old)
        vector[start:stop] = elements
        return list(map(kind.clone, old)) if kind.is_container else old
