"""Modules. A port has an ABI but no bytecode, so zeros of the same size stand in for it."""

from move_emu.formats.node_json import Json
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.server import abi, errors
from move_emu.server.calls import Call, Reply, Routes
from move_emu.server.routes.cursors import Listing
from move_emu.vm.program import Program


def placeholder(program: Program, address: Address, name: str) -> bytes | None:
    """Empty for a module whose size is not known, and None if there is no such module."""
    module = program.module_at(address, name)
    if module and module.bytecode:
        return module.bytecode
    size = program.size(address, name)
    return None if size is None and not module else bytes(size or 0)


def _json(program: Program, address: Address, name: str, code: bytes) -> Json:
    module = program.module_at(address, name)
    described = {"abi": abi.describe(module)} if module else {}
    return {"bytecode": "0x" + code.hex(), **described}


def _module(call: Call) -> object:
    program, address, name = call.chain.program, call.address(), call.path["name"]
    version = call.version()
    if not (name.isascii() and name.isidentifier()):
        raise errors.invalid(f"{name!r:.80} is not the name of a module.")
    if (code := placeholder(program, address, name)) is None:
        by = f"Address({address}), Module name({name}) and Ledger version({version})"
        raise errors.not_found("Module", by)
    return code if call.wants_bcs else _json(program, address, name, code)


def _modules(call: Call) -> Reply:
    program, address = call.chain.program, call.address()
    call.version()
    names = [module.name for module in program.modules_at(address)]
    ids = {name: address + bcs.blob(name.encode()) for name in names}
    page = Listing(call, {b"\0" + address + bcs.blob(b"\0" + ids[name]): name for name in names})
    codes = {name: placeholder(program, address, name) or b"" for name in page.entries}
    if call.wants_bcs:
        entries = sorted(ids[name] + bcs.blob(code) for name, code in codes.items())
        return page.reply(bcs.length(len(entries)) + b"".join(entries))
    return page.reply([_json(program, address, *entry) for entry in codes.items()])


ROUTES: Routes = [
    ("GET", "/accounts/{address}/module/{name}", _module),
    ("GET", "/accounts/{address}/modules", _modules),
]
