"""Global storage. Values stay live objects, and every change is journalled so it can be undone."""

import itertools
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs

from move_emu.gas.pricing import ABSENT, Deposit
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import InputError
from move_emu.move.tags import TypeTag
from move_emu.move.types import Codec, Type
from move_emu.vm.keys import StateKey, Stored, join_group, split_group
from move_emu.vm.scene import Scene

Source = Callable[[StateKey], Stored | None]
"""Where items come from that the state has not seen yet, such as a node."""

Undo = tuple[Callable[[Any, Any], None], Any, Any]
"""A setter, its target, and the value to give back to it."""


class Slot:
    """The place of one item, whether or not anything is stored there."""

    __slots__ = (
        "abstract_size",
        "deposit",
        "encoded",
        "encoder",
        "group",
        "key",
        "key_size",
        "key_type",
        "members",
        "seen",
        "size",
        "type",
        "value",
    )

    def __init__(self, key: StateKey, group: "Slot | None" = None) -> None:
        self.key = key
        self.key_size = key.size
        self.value: Any = None
        """None if absent. Bytes until code first says what `type` it has."""
        self.type: Codec | None = None
        self.encoded: bytes | None = None
        """The BCS of the value as of the last finished session, if anything has needed it."""
        self.encoder: Callable[[Slot], bytes] | None = None
        """A faster way to encode the value than its type's, if the engine has one."""
        self.key_type: Type | None = None
        self.size = ABSENT
        """In bytes, as of the last finished session."""
        self.abstract_size: int | None = None
        """Of the value, once a load has measured it. Every change to it is journalled."""
        self.deposit: Deposit | None = None
        self.seen = 0
        """The last session that paid to read it."""
        self.group = group
        self.members: list[Slot] | None = [] if key.kind == "group" else None

    def encode(self) -> bytes | None:
        if self.encoded is not None:
            return self.encoded
        if self.members is not None:
            present: Any = {m.key.name: m.encode() for m in self.members if m.value is not None}
            self.encoded = join_group(present) if present else None
        elif self.value is None or self.type is None:
            return self.value  # type: ignore[no-any-return]
        else:
            self.encoded = self.encoder(self) if self.encoder else self.type.encode(self.value)
        return self.encoded

    def group_size(self) -> int:
        # A member's key is 33 bytes longer than its tag: an address and a variant number.
        sizes = [
            member.key_size - 33 + bcs.length_size(member.size) + member.size
            for member in self.members or ()
            if member.size != ABSENT
        ]
        return bcs.length_size(len(sizes)) + sum(sizes) if sizes else ABSENT


_JOURNALLED = ("value", "type", "encoded", "size", "abstract_size", "deposit")
_SETTERS = {name: vars(Slot)[name].__set__ for name in _JOURNALLED}


@attrs.define(eq=False)
class Mark:
    """A point in the journal. While one is alive, the journal before later commits is kept."""

    position: int
    serial: int


class State:
    def __init__(self, source: Source | None = None) -> None:
        self.source = source
        self.slots: dict[tuple[bytes, bytes | str], Slot] = {}
        """By owner, then a table key's bytes or a resource's type name."""
        self.new_tables: set[bytes] = set()
        """The handles that were made here, of whose items the source has none."""
        self.journal: list[Undo] = []
        self.code_edits = 0
        """Rises whenever a module may have changed, by a write or by undoing one."""
        self.scene = Scene()
        self._marks: weakref.WeakSet[Mark] = weakref.WeakSet()
        self._serial = 0

    def slot(self, key: StateKey, fetch: bool = True) -> Slot:
        index = key.owner, key.name if isinstance(key.name, bytes) else str(key.name)
        slot = self.slots.get(index)
        if slot is None:
            is_new = key.owner in self.new_tables and key.kind == "table"
            stored = self.source(key) if self.source and fetch and not is_new else None
            slot = self.slots[index] = Slot(key)
            if stored:
                self._fill(slot, stored, setattr)
        return slot

    def member(self, group: Slot, tag: TypeTag) -> Slot:
        owner = group.key.owner
        slot = self.slots.get((owner, str(tag)))
        if slot is None:
            slot = self.slots[owner, str(tag)] = Slot(StateKey("resource", owner, tag), group)
            assert group.members is not None
            group.members.append(slot)
        return slot

    def resource(self, address: Address, tag: TypeTag, group: TypeTag | None) -> Slot:
        if group:
            return self.member(self.slot(StateKey("group", address, group)), tag)
        return self.slot(StateKey("resource", address, tag))

    def assign(self, slot: Slot, name: str, value: object) -> None:
        self.journal.append((_SETTERS[name], slot, getattr(slot, name)))
        setattr(slot, name, value)

    def note_changed(self, slots: Iterable[Slot]) -> dict[Slot, int]:
        """Drop the encodings of slots whose values have changed. Returns each item's old size."""
        log, restore, sizes = self.journal.append, _SETTERS["encoded"], {}
        for slot in slots:
            log((restore, slot, slot.encoded))
            slot.encoded = None
            if group := slot.group:
                log((restore, group, group.encoded))
                group.encoded = None
                sizes[group] = group.size
            else:
                sizes[slot] = slot.size
        return sizes

    def written_since(self, position: int) -> list[Slot]:
        """The items and groups that sessions have written, while a mark has kept the journal."""
        wanted = _SETTERS["encoded"]
        return list({slot: 0 for setter, slot, _ in self.journal[position:] if setter is wanted})

    def drop_absent(self, after: int) -> None:
        """Forget the empty slots but for the first so many. The journal must name none of them."""
        for index, slot in list(itertools.islice(self.slots.items(), after, None)):
            if (slot.group or slot).size == ABSENT:
                del self.slots[index]

    def note_code_edit(self) -> None:
        self.journal.append((State._count_code_edits, self, 1))
        self._count_code_edits(1)

    def set_scene(self, scene: Scene) -> None:
        """Outside any transaction. It is journalled, so that a revert undoes it too."""
        self.journal.append((State._restore_scene, self, self.scene))
        self.scene = scene
        self.commit()

    def note_edit(self) -> None:
        self.set_scene(self.scene._replace(edits=self.scene.edits + 1))

    def _restore_scene(self, scene: Scene) -> None:
        self.scene = scene

    def _count_code_edits(self, count: int) -> None:
        self.code_edits += count

    def _fill(
        self, slot: Slot, stored: Stored | None, assign: Callable[[Slot, str, Any], None]
    ) -> None:
        assign(slot, "size", len(stored.value) if stored else ABSENT)
        assign(slot, "deposit", stored.deposit if stored else None)
        assign(slot, "encoded", stored.value if stored else None)
        if slot.members is None:
            assign(slot, "type", None)
            assign(slot, "abstract_size", None)
            assign(slot, "value", stored.value if stored else None)
            return
        members = split_group(stored.value) if stored else {}
        for member in slot.members:
            self._fill(member, None, assign)
        for tag, value in members.items():
            self._fill(self.member(slot, tag), Stored(value), assign)

    def get(self, key: StateKey) -> Stored | None:
        slot = self.slot(key)
        value = slot.encode()
        return None if value is None else Stored(value, slot.deposit)

    def put(self, key: StateKey, stored: Stored | None) -> None:
        """Store or delete an item directly, outside any transaction."""
        self._fill(self.slot(key, fetch=bool(self._marks)), stored, self.assign)
        if key.kind == "module":
            self.note_code_edit()
        self.commit()

    def items(self) -> Iterator[tuple[StateKey, Stored]]:
        """Every item held in memory, in the order of a write set."""
        held = [slot.key for slot in self.slots.values() if not slot.group]
        for key in sorted(held, key=StateKey.order):
            if stored := self.get(key):
                yield key, stored

    def known(self) -> Iterator[tuple[StateKey, Stored | None]]:
        """`items`, and if there is a source, those that it need not be asked for: the absent."""
        yield from self.items()
        for slot in list(self.slots.values()) if self.source else ():
            if not slot.group and slot.encode() is None:
                yield slot.key, None

    def forget(self) -> None:
        """Drop every item, so that each is read from the source again. Snapshots end here."""
        for slot in self.slots.values():
            slot.value = None  # Tells whoever kept the slot to look it up again.
        self.slots.clear()
        self.new_tables.clear()
        self.code_edits += 1
        self.journal.clear()
        self._marks.clear()

    def undo(self, position: int) -> None:
        journal = self.journal
        for setter, target, value in reversed(journal[position:]):
            setter(target, value)
        del journal[position:]

    def commit(self) -> None:
        if not self._marks:
            self.journal.clear()

    def mark(self) -> Mark:
        self.commit()
        self._serial += 1
        mark = Mark(len(self.journal), self._serial)
        self._marks.add(mark)
        return mark

    def revert(self, mark: Mark) -> None:
        """Go back to `mark`, which stays valid. Later marks do not."""
        if mark not in self._marks:
            raise InputError("that snapshot is of another chain, or of a future that was reverted.")
        self._marks -= [later for later in self._marks if later.serial > mark.serial]
        self.undo(mark.position)
