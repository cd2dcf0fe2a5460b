"""Declares the public natives of unit tests in a framework that was built without them.

A network's framework has neither `unit_test` nor `event::emitted_events`. With them, tests that
call none of the framework's other helpers can run on that very bytecode.
"""

from move_emu.engines.bytecode.binary.definitions import PUBLIC
from move_emu.engines.bytecode.binary.module import Module, read_module
from move_emu.engines.bytecode.binary.tables import MAGIC
from move_emu.engines.bytecode.binary.tokens import (
    DROP,
    FRAMEWORK,
    STORE,
    ModuleId,
    Token,
    framework_struct,
)
from move_emu.move import bcs

_T = "parameter", 0
_EVENTS = (("vector", _T),)
_HANDLE = "&", framework_struct("event", "EventHandle", _T)
_NATIVES: dict[str, list[tuple[str, Token, Token, Token]]] = {
    "unit_test": [("create_signers_for_testing", (), ("u64",), (("vector", "signer"),))],
    "event": [
        ("emitted_events", (DROP | STORE,), (), _EVENTS),
        ("emitted_events_by_handle", (DROP | STORE,), (_HANDLE,), _EVENTS),
    ],
}
"""The name of each, its type parameters, its parameters and its results."""
_TOKEN_BYTES = {"u64": 3, "&": 6, "parameter": 9, "vector": 10, "struct": 11, "signer": 12}
_NATIVE, _NO_ACCESS_SPECIFIERS = 2, 1


def _empty(name: str) -> Module:
    """A module that has nothing but its name."""
    tables = {"module_handles": bytes(2), "identifiers": bcs.blob(name.encode())}
    header = MAGIC + (6).to_bytes(4, "little")
    no_tables = read_module(header + bytes(2), f"the module 0x1::{name}")
    return no_tables.with_rows(tables | {"addresses": FRAMEWORK})


def _encode(module: Module, token: Token) -> bytes:
    kind = token if isinstance(token, str) else token[0]
    head = bytes([_TOKEN_BYTES[kind]])
    if kind == "struct":
        *_, name, arguments = token
        index = [handle.name for handle in module.struct_handles].index(name)
        return head + bcs.length(index) + bcs.sequence([_encode(module, t) for t in arguments])
    if kind == "parameter":
        return head + bcs.length(token[1])
    return head if isinstance(token, str) else head + _encode(module, token[1])


def _declare(module: Module, name: str, generics: Token, takes: Token, gives: Token) -> Module:
    for tokens in (takes, gives):
        if tokens not in module.signatures:
            signature = bcs.sequence([_encode(module, token) for token in tokens])
            module = module.with_rows({"signatures": signature})
    own = module.module_handles.index(module.id)
    indexes = own, len(module.identifiers), *map(module.signatures.index, (takes, gives))
    handle = b"".join(map(bcs.length, indexes)) + bcs.blob(bytes(generics))
    handle += bytes([_NO_ACCESS_SPECIFIERS]) if module.version >= 7 else b""
    handle += bcs.sequence([]) if module.version >= 8 else b""  # Its attributes.
    acquires = bcs.sequence([])
    definition = bcs.length(len(module.function_handles)) + bytes([PUBLIC, _NATIVE]) + acquires
    identifier = bcs.blob(name.encode())
    return module.with_rows(
        {"identifiers": identifier, "function_handles": handle, "functions": definition}
    )


def with_test_natives(id_: ModuleId, module: Module | None) -> Module | None:
    """`module` is what a chain has under that name, if anything."""
    if id_ == (FRAMEWORK, "unit_test"):
        module = module or _empty(id_[1])
    for native in _NATIVES.get(id_[1], ()) if id_[0] == FRAMEWORK else ():
        if module and native[0] not in module.functions:
            module = _declare(module, *native)
    return module
