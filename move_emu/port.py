"""Everything that a port of a Move module imports. See docs/writing-modules.md."""

from move_emu.engines.ports.declare import Module, Package, named_address, setting
from move_emu.engines.ports.intrinsics import (
    abort,
    assign,
    borrow_global,
    copy,
    differ,
    equal,
    exists,
    move_from,
    move_to,
    read,
    reference,
    u8,
    u16,
    u32,
    u64,
    u128,
    u256,
    unpack,
)
from move_emu.engines.ports.structs import Phantom, Struct
from move_emu.move.address import Address
from move_emu.move.errors import UnsupportedError
from move_emu.move.types import COPY, DROP, KEY, STORE, U8, U16, U32, U64, U128, U256, Signer

__all__ = [
    "COPY", "DROP", "KEY", "STORE", "U8", "U16", "U32", "U64", "U128", "U256",
    "Address", "Module", "Package", "Phantom", "Signer", "Struct", "UnsupportedError",
    "abort", "assign", "borrow_global", "copy", "differ", "equal", "exists", "move_from",
    "move_to", "named_address", "read", "reference", "setting",
    "u8", "u16", "u32", "u64", "u128", "u256", "unpack",
]  # fmt: skip
