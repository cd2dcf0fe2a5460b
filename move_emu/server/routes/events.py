"""The events of one handle, which is found by its creation number or by the field that holds it."""

from move_emu.errors import InputError
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.server import accounts, errors, wire
from move_emu.server.calls import Call, Routes
from move_emu.server.routes.state import read_resource
from move_emu.vm.events import Event


def _encode(version: int, event: Event) -> bytes:
    key = bcs.u64(event.creation_number) + event.account
    fields = key, bcs.u64(event.sequence_number), event.tag.encode(), bcs.blob(event.encode())
    return bcs.u64(version) + b"\0" + b"".join(fields)


def _list(call: Call, account: Address, creation_number: int) -> object:
    emitted = call.ledger.events.get((account, creation_number), [])
    page = call.page(emitted, emitted[0][1].sequence_number if emitted else 0)
    if call.wants_bcs:
        return bcs.length(len(page)) + b"".join(_encode(*entry) for entry in page)
    return [{"version": str(version), **event.to_json()} for version, event in page]


def _by_creation_number(call: Call) -> object:
    return _list(call, call.address(), wire.number(call.path["number"], "the creation number"))


def _by_handle(call: Call) -> object:
    version, name = call.ledger.version, call.path["field"]
    tag, value = read_resource(call, version)
    fields = accounts.resource_json(call.chain, tag, value)["data"]
    match fields.get(name):
        case {"counter": _, "guid": {"id": {"addr": account, "creation_num": number}}}:
            return _list(call, Address.parse(account), int(number))
        case None:
            place = f"Address({call.address()}), Struct tag({tag}), Field name({name:.80})"
            raise errors.not_found("Struct Field", f"{place} and Ledger version({version})")
    raise InputError(f"the field {name} of {tag} is not an EventHandle.")


ROUTES: Routes = [
    ("GET", "/accounts/{address}/events/{number}", _by_creation_number),
    ("GET", "/accounts/{address}/events/{type}/{field}", _by_handle),
]
