"""`0x1::type_info`."""

import functools
from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.vm.timed_features import CHAIN_ID

EEXPECTED_STRUCT = 1
_LOCAL_CHAIN = b"\4"


def _type_of(call: NativeCall, kind: RuntimeType) -> Linked:
    per_byte = call.price("aptos_framework.type_info.type_of.per_abstract_memory_unit")

    @functools.cache
    def describe() -> tuple[int, list[bytes]]:
        """Not done when linking, as a name that is too long fails after the base is paid."""
        name = str(kind.checked_tag()).encode()
        return per_byte * len(name), name.split(b"::", 2)[1:]

    def type_of() -> list[Any]:
        price, names = describe()
        call.charge(price)
        if not kind.module:
            found = kind.token if kind.kind == "integer" else kind.kind
            raise call.abort(EEXPECTED_STRUCT, f"Expected a struct type, found: {found}")
        return [kind.module[0], bytearray(names[0]), bytearray(names[1])]

    return type_of


def _type_name(call: NativeCall, kind: RuntimeType) -> Linked:
    per_byte = call.price("aptos_framework.type_info.type_name.per_abstract_memory_unit")
    spell = functools.cache(lambda: str(kind.checked_tag()).encode())

    def type_name() -> list[bytearray]:
        name = bytearray(spell())
        call.charge(per_byte * len(name))
        return [name]

    return type_name


def _chain_id(call: NativeCall) -> Linked:
    def chain_id() -> int:
        slot = call.session.state.slot(CHAIN_ID)
        call.session.remember(slot)
        # It is fixed before code runs, whatever ID a unit test goes on to store.
        stored = slot.encode() if slot.size > 0 else None
        return (stored or _LOCAL_CHAIN)[0]

    return chain_id


NATIVES = {
    "type_of": Native(_type_of, "aptos_framework.type_info.type_of.base"),
    "type_name": Native(_type_name, "aptos_framework.type_info.type_name.base"),
    "chain_id_internal": Native(_chain_id, "aptos_framework.type_info.chain_id.base"),
}
