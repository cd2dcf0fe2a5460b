"""Joins what a step read with what it wrote, item by item, and decodes each."""

from move_emu.display.reports import readable
from move_emu.move.structs import unboxed
from move_emu.move.types import Type
from move_emu.profiles.model import Item
from move_emu.vm.keys import StateKey, split_group
from move_emu.vm.program import Program
from move_emu.vm.receipt import Write
from move_emu.vm.state import Slot


class Ledger:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.items: dict[StateKey, Item] = {}

    def _item(self, key: StateKey, kind: Type | None, key_type: Type | None) -> Item:
        if key not in self.items:
            item = Item(key.kind, str(key.owner), "unknown")
            if isinstance(key.name, bytes):
                known = key_type and key_type.to_json(key_type.decode(key.name))
                item.key = known if key_type else f"0x{key.name.hex()}"
                if kind:
                    item.type = readable(self._program, self._program.tag(unboxed(kind)))
            elif key.kind == "module":
                item.type = "module " + readable(self._program, f"{key.owner.short}::{key.name}")
            else:
                item.type = readable(self._program, key.name)
            self.items[key] = item
        return self.items[key]

    def read(self, slot: Slot, size: int, gas: int) -> str:
        """Enter a read, and return the type that it looked for."""
        item = self._item(
            (slot.group or slot).key, slot.type.public if slot.type else None, slot.key_type
        )
        item.read = True
        item.read_bytes += size
        item.read_gas += gas
        if not slot.group:
            return item.type
        member = readable(self._program, slot.key.name)
        if member not in item.members:
            item.members.append(member)
        return member

    def write(self, write: Write) -> Item:
        """Enter a write, as yet with no charges."""
        key, data, program = write.key, write.value, self._program
        item = self._item(key, write.type, write.key_type)
        item.op = write.op
        if data is None:
            return item
        item.write_bytes = len(data)
        if key.kind == "group":
            item.value = {
                readable(program, tag): program.to_json(tag, member)
                for tag, member in split_group(data).items()
            }
        elif write.type:
            kind = unboxed(write.type)
            item.value = kind.to_json(kind.decode(data))
        return item
