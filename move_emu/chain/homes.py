"""What the state says of an address that holds code: its packages, and who can change them."""

from move_emu.formats import package_metadata
from move_emu.formats.package_metadata import PackageMetadata
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey
from move_emu.vm.machine import ACCOUNT
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.state import State

_GROUP = TypeTag("ObjectGroup", (), FRAMEWORK, "object")
_CORE = TypeTag("ObjectCore", (), FRAMEWORK, "object")
_MANAGING_REFS = TypeTag("ManagingRefs", (), FRAMEWORK, "object_code_deployment")


def packages_at(state: State, address: Address) -> list[PackageMetadata]:
    registry = state.resource(address, package_metadata.REGISTRY, None)
    return package_metadata.registered(registry.encode())


def holds(state: State, address: Address, *packages: str) -> bool:
    """Whether any of these has been published there."""
    return any(listed.name in packages for listed in packages_at(state, address))


def code_owner(state: State, address: Address) -> Address | None:
    """Who may upgrade the object at `address`, if one was deployed there."""
    core = state.resource(address, _CORE, _GROUP).encode()
    if not core or state.resource(address, _MANAGING_REFS, _GROUP).encode() is None:
        return None
    reader = bcs.Reader(core)
    reader.integer(8)  # The number of its next GUID.
    return reader.address()


def keyless(state: State, address: Address) -> str | None:
    """What is at `address`, if no key can sign for it."""
    if state.resource(address, _CORE, _GROUP).encode():
        return "an object"
    account = state.get(StateKey("resource", address, ACCOUNT))
    is_locked = account and not any(bcs.Reader(account.value).blob())
    return "a resource account" if is_locked else None
