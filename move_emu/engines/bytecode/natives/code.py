"""`0x1::code`. Its natives only ask for publishing, which happens after the call returns."""

from typing import Any, NamedTuple

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.move.address import Address

EALREADY_REQUESTED = 0x30000


class PublishRequest(NamedTuple):
    destination: Address
    bundle: list[bytes]
    expected_modules: set[str]
    allowed_deps: dict[Address, set[str]] | None
    """The modules that the bundle may use, its own included. An empty name allows all those at its
    address, and None allows any.
    """


def _request_publish(call: NativeCall) -> Linked:
    per_byte, notes = (
        call.price("aptos_framework.code.request_publish.per_byte"),
        call.session.notes,
    )

    def paid(data: bytes) -> bytes:
        call.charge(per_byte * len(data))
        return bytes(data)

    def request(destination: Address, names: Any, deps: Any, code: Any, policy: int) -> None:
        bundle = [paid(module) for module in code]
        allowed: dict[Address, set[str]] = {}
        for address, (name,) in deps or ():
            if address not in allowed:
                paid(address)
            allowed.setdefault(address, set()).add(paid(name).decode())
        expected = {paid(name).decode() for (name,) in names}
        allowed.setdefault(destination, set()).update(expected)
        if "code" in notes:
            raise call.abort(EALREADY_REQUESTED)
        limits = None if deps is None else allowed
        notes["code"] = PublishRequest(destination, bundle, expected, limits)

    return request


def _request_with_any_deps(call: NativeCall) -> Linked:
    request = _request_publish(call)
    return lambda destination, names, code, policy: request(destination, names, None, code, policy)


NATIVES = {
    "request_publish": Native(_request_with_any_deps, "aptos_framework.code.request_publish.base"),
    "request_publish_with_allowed_deps": Native(
        _request_publish, "aptos_framework.code.request_publish.base"
    ),
}
