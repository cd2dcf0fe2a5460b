"""The events of one handle, which is found by its creation number or by the field that holds it."""

from move_emu.errors import InputError
from move_emu.formats.node_bcs import RawEvent
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.server import errors, wire
from move_emu.server.accounts import StateAt
from move_emu.server.calls import Call, Routes
from move_emu.server.routes.state import read_resource


def _list(call: Call, account: Address, creation_number: int) -> object:
    emitted = call.ledger.events.get((account, creation_number), [])
    page = call.page(emitted, emitted[0][1].sequence_number if emitted else 0)
    if call.wants_bcs:
        return bcs.sequence(bcs.u64(version) + RawEvent.of(e).encode() for version, e in page)
    return [{"version": str(version), **event.to_json()} for version, event in page]


def _by_creation_number(call: Call) -> object:
    return _list(call, call.address(), wire.number(call.path["number"], "the creation number"))


def _by_handle(call: Call) -> object:
    state, name = StateAt(call.ledger), call.path["field"]
    tag, value = read_resource(call, state)
    fields = state.resource_json(call.address(), tag, value)["data"]
    match fields.get(name):
        case {"counter": _, "guid": {"id": {"addr": account, "creation_num": number}}}:
            return _list(call, Address.parse(account), int(number))
        case None:
            place = f"Address({call.address()}), Struct tag({tag}), Field name({name:.80})"
            raise errors.not_found("Struct Field", f"{place} and Ledger version({state.version})")
    raise InputError(f"the field {name} of {tag} is not an EventHandle.")


ROUTES: Routes = [
    ("GET", "/accounts/{address}/events/{number}", _by_creation_number),
    ("GET", "/accounts/{address}/events/{type}/{field}", _by_handle),
]
