"""`0x1::error`: abort codes that carry a category above their reason."""

from move_emu.port import U64, Module

module = Module("framework", "error")

INVALID_ARGUMENT = 0x1
OUT_OF_RANGE = 0x2
INVALID_STATE = 0x3
PERMISSION_DENIED = 0x5
NOT_FOUND = 0x6
ALREADY_EXISTS = 0x8


@module.public
def canonical(category: U64, reason: U64) -> U64:
    return (category << 16) + reason


@module.public
def invalid_argument(reason: U64) -> U64:
    return canonical(INVALID_ARGUMENT, reason)


@module.public
def out_of_range(reason: U64) -> U64:
    return canonical(OUT_OF_RANGE, reason)


@module.public
def invalid_state(reason: U64) -> U64:
    return canonical(INVALID_STATE, reason)


@module.public
def permission_denied(reason: U64) -> U64:
    return canonical(PERMISSION_DENIED, reason)


@module.public
def not_found(reason: U64) -> U64:
    return canonical(NOT_FOUND, reason)


@module.public
def already_exists(reason: U64) -> U64:
    return canonical(ALREADY_EXISTS, reason)
