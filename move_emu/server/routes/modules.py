"""Modules, with their ABI where the engine knows it."""

from move_emu.formats.node_json import Json
from move_emu.move import bcs
from move_emu.move.tags import IDENTIFIER
from move_emu.server import errors
from move_emu.server.calls import Call, Reply, Routes
from move_emu.server.routes.cursors import Listing
from move_emu.vm import abi
from move_emu.vm.keys import StateKey


def _json(call: Call, name: str, code: bytes) -> Json:
    program = call.chain.program
    if program.is_compiled:  # The code may be of an earlier version.
        described = program.module_abi(code)
    else:
        module = program.module_at(call.address(), name)
        described = abi.describe(module) if module else None
    return {"bytecode": "0x" + code.hex(), **({"abi": described} if described else {})}


def _module(call: Call) -> object:
    address, name, state = call.address(), call.path["name"], call.state()
    if not IDENTIFIER.fullmatch(name):
        raise errors.Malformed(f"{name!r:.80} is not the name of a module.")
    if not (stored := state.item(StateKey.module(address, name))):
        by = f"Address({address}), Module name({name}) and Ledger version({state.version})"
        raise errors.not_found("Module", by)
    return stored.value if call.wants_bcs else _json(call, name, stored.value)


def _modules(call: Call) -> Reply:
    address = call.address()
    codes = call.state().modules(address)
    page = Listing(call, {StateKey.module(address, name).encode(): name for name in codes})
    if not call.wants_bcs:
        return page.reply([_json(call, name, codes[name]) for name in page.entries])
    ids = {name: bcs.blob(f"{address.short}::{name}".encode()) for name in page.entries}
    return page.reply(bcs.sequence(sorted(ids[name] + bcs.blob(codes[name]) for name in ids)))


ROUTES: Routes = [
    ("GET", "/accounts/{address}/module/{name}", _module),
    ("GET", "/accounts/{address}/modules", _modules),
]
