"""`0x1::guid`: identifiers made unique by an address and a counter."""

from move_emu.port import COPY, DROP, STORE, U64, Address, Module, Struct

module = Module("framework", "guid", friends=("account", "object"))


@module.struct(COPY | DROP | STORE, immutable=True)
class ID(Struct):
    creation_num: U64
    addr: Address


@module.struct(DROP | STORE)
class GUID(Struct):
    id: ID


@module.friend
def create(addr: Address, creation_num: U64) -> tuple[GUID, U64]:
    """A GUID, and the counter's next value."""
    return GUID(ID(creation_num, addr)), creation_num + 1


@module.public
def creation_num(guid: GUID) -> U64:
    return guid.id.creation_num
