"""Encodes a large item again at a cost that depends on what changed in it.

Its long vectors are encoded in pieces, which are kept. The journal says which containers each
session has edited, and only the pieces that hold those are encoded again.
"""

from typing import Any

from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move import bcs
from move_emu.vm.state import Slot, Undo

LARGE = 4096
"""In bytes. A smaller item is encoded whole."""
_LONG = 16
"""In elements. A shorter vector is not split into pieces, though vectors inside it may be."""
_PIECE = 1024
"""Roughly the bytes in a piece."""


class _LongVector:
    def __init__(self, kind: RuntimeType, elements: list[Any]) -> None:
        self.elements = elements
        """Held so that no other list gets the same `id`."""
        self.step = max(1, _PIECE * len(elements) // kind.size(elements))
        """The number of elements in a piece."""
        self.pieces: list[bytes] = []
        """From the first on, perhaps not to the end."""
        self.stale: set[int] = set()
        """The numbers of the pieces that are out of date."""

    def edited(self, place: int | slice) -> None:
        if isinstance(place, slice):  # Whatever follows may have moved.
            del self.pieces[(place.start or 0) // self.step :]
        else:
            self.stale.add(place // self.step)


class LargeItems:
    def __init__(self, journal: list[Undo]) -> None:
        self._journal = journal
        self._vectors: dict[int, _LongVector] = {}
        """By the `id` of the list."""
        self._within: dict[int, tuple[set[int], int]] = {}
        """By the `id` of a container inside an element: a vector's `stale`, and the piece.

        An entry that has outlived its container costs one needless encoding at most.
        """
        self._held: dict[Slot, set[int]] = {}
        """The `_vectors` that each item had when it was last encoded."""

    def note_edits(self, start: int) -> None:
        """Take in the journal from `start` on, now and again if it is undone."""
        edits = self._journal[start:]
        self._expire(None, edits)
        self._journal.append((self._expire, None, edits))

    def _expire(self, _: None, edits: list[Undo]) -> None:
        for setter, place, _old in edits if self._vectors else ():
            container = id(getattr(setter, "__self__", None))
            if vector := self._vectors.get(container):
                vector.edited(place)
            if within := self._within.get(container):
                within[0].add(within[1])

    def encode(self, slot: Slot) -> bytes:
        kind: Any = slot.type
        if slot.size < LARGE:
            return bytes(kind.encode(slot.value))
        parts: list[bytes] = []
        held: set[int] = set()
        self._write(kind, slot.value, parts, held)
        for gone in self._held.get(slot, held) - held:
            self._vectors.pop(gone, None)
        self._held[slot] = held
        return b"".join(parts)

    def _write(self, kind: RuntimeType, value: Any, parts: list[bytes], held: set[int]) -> None:
        if kind.shape.size or kind.is_bytes or kind.kind == "function":
            parts.append(kind.encode(value))
        elif kind.kind != "vector":
            variant = value[0] if kind.is_enum else 0
            if kind.is_enum:
                parts.append(bcs.length(variant))
            for index, field in enumerate(kind.variants[variant], kind.is_enum):
                self._write(field, value[index], parts, held)
        else:
            parts.append(bcs.length(len(value)))
            if len(value) >= _LONG:
                held.add(id(value))
                parts += self._pieces(kind, value)
            else:
                for element in value:
                    self._write(kind.inner, element, parts, held)

    def _pieces(self, kind: RuntimeType, elements: list[Any]) -> list[bytes]:
        vector = self._vectors.get(id(elements))
        if vector is None:
            vector = self._vectors[id(elements)] = _LongVector(kind, elements)
        step, pieces, stale = vector.step, vector.pieces, vector.stale
        count = -(-len(elements) // step)
        stale.update(range(len(pieces), count))
        pieces += [b""] * (count - len(pieces))
        for number in stale:
            if number < count:
                piece = elements[number * step : (number + 1) * step]
                pieces[number] = kind.encode(piece)[bcs.length_size(len(piece)) :]
                if kind.inner.is_container:
                    self._enclose(piece, (stale, number))
        stale.clear()
        return pieces

    def _enclose(self, values: list[Any], piece: tuple[set[int], int]) -> None:
        for value in values:
            if type(value) in (list, bytearray):
                self._within[id(value)] = piece
                # A long vector that has moved in here no longer hears of edits inside it.
                self._vectors.pop(id(value), None)
                if type(value) is list:
                    self._enclose(value, piece)
