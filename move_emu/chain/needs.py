"""Tells what a package lacked, when the transaction that publishes it has failed."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from move_emu.chain import homes
from move_emu.engines.bytecode import Module, opcodes
from move_emu.formats import package_metadata
from move_emu.formats.package_metadata import PackageMetadata
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Receipt
from move_emu.vm.state import State

_RETRIEVE = (FRAMEWORK, "resource_account"), "retrieve_resource_account_cap"
_DEPENDENCY_MISSING = "0x1::code", 0x60005
_NO_OBJECT = 0x60002, "MISSING_DATA"


class Home(NamedTuple):
    """Where a package's `init_module` expects to be: an object, or else a resource account."""

    is_object: bool
    creator: Address | None = None
    """Of the resource account, if the code says."""


def _creators(module: Module) -> Iterator[Address]:
    """The last address that a function loads before it claims a resource account's capability."""
    if not any(handle[:2] == _RETRIEVE for handle in module.function_handles):
        return
    for function in module.functions.values():
        loaded = None
        for opcode, operand, _ in function.code:
            table = opcodes.OPERANDS[opcode]
            if table == "constants" and module.constants[operand][0] == "address":
                loaded = Address(module.constants[operand][1])
            elif table == "function_handles" and module.function_handles[operand][:2] == _RETRIEVE:
                yield from filter(None, [loaded])


def creator_of(modules: Iterable[Module]) -> Address | None:
    """The account whose resource account these modules take themselves to be in."""
    return next((creator for module in modules for creator in _creators(module)), None)


def home(receipt: Receipt, modules: Iterable[Module]) -> Home | None:
    outcome = receipt.outcome
    if not any(frame.function.endswith("init_module") for frame in receipt.stack):
        return None
    if outcome.module == "0x1::resource_account":
        return Home(False, creator_of(modules))
    return Home(True) if outcome.module == "0x1::object" and outcome.code in _NO_OBJECT else None


def home_hint(needed: Home, addresses: Mapping[str, Address]) -> str:
    if needed.is_object:
        return "its init_module looks for an object: to deploy to one, give the option object"
    names = (name for name, address in addresses.items() if address == needed.creator)
    creator = next(names, needed.creator.short) if needed.creator else "its creator"
    return (
        f"its init_module expects a resource account of {creator}: "
        f"give the option resource_account, with {creator} and a seed"
    )


def _metadata_in(receipt: Receipt) -> PackageMetadata | None:
    """Whichever function publishes, one of its arguments is the metadata."""
    for argument in receipt.transaction.arguments:
        with contextlib.suppress(bcs.BcsError):
            return package_metadata.decode(bcs.Reader(argument).blob())
    return None


def dependency_hint(state: State, receipt: Receipt, metadata: PackageMetadata | None = None) -> str:
    """Names the dependency behind EPACKAGE_DEP_MISSING. It is empty for any other outcome."""
    if (receipt.outcome.module, receipt.outcome.code) != _DEPENDENCY_MISSING:
        return ""
    metadata = metadata or _metadata_in(receipt)
    for address, name in metadata.dependencies if metadata else ():
        listed = [package.name for package in homes.packages_at(state, address)]
        is_exempt = listed and 1 <= int.from_bytes(address) <= 10  # The framework's rule.
        if name not in listed and not is_exempt:
            others = f"has only {', '.join(listed)}" if listed else "has no package"
            return f"it needs the package {name} at {address.short}, which {others}"
    return ""
