"""`0x1::string`. A `String` is a Python `str`."""

from move_emu.port import U64, Module

module = Module("framework", "string")

EINVALID_UTF8 = 1


@module.native
def internal_check_utf8(data: bytes) -> bool:
    raise NotImplementedError


@module.public
def utf8(data: bytes) -> str:
    assert internal_check_utf8(data), EINVALID_UTF8
    return data.decode()


@module.public
def length(text: str) -> U64:
    """In bytes."""
    return len(text.encode())


@module.public
def bytes_(text: str) -> bytes:
    return text.encode()
