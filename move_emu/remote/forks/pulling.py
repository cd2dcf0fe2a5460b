"""Saves a node's modules as files, for use with no node."""

from collections.abc import Iterable
from pathlib import Path

from move_emu.display import reports
from move_emu.engines.bytecode import Module, read_module
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.formats.package_metadata import REGISTRY, registered
from move_emu.move.address import Address
from move_emu.move.tags import IDENTIFIER
from move_emu.remote.client import queries
from move_emu.remote.client.queries import Read
from move_emu.remote.forks import modules
from move_emu.remote.log import log
from move_emu.vm.program import FRAMEWORK

_BESIDE_FRAMEWORK = tuple(map(Address.parse, ("0x3", "0x4", "0x5", "0x7")))
"""Where the packages that are released with it are, if a chain has them."""


def _modules_at(read: Read, address: Address) -> list[Module]:
    """A node with no indexer cannot list modules. Each is then asked for by its name."""
    listing = queries.listing(address, "modules")._replace(optional=True)
    found: dict[str, bytes | None] = {**modules.listed(lambda _: read(listing), address)}
    if not found:
        packages = registered(read(queries.resource(address, REGISTRY)))
        names = (module.name for package in packages for module in package.modules)
        found = {name: read(queries.module(address, name)) for name in names}
    parsed = []
    for name, code in found.items():
        place = f"the node's module {address.short}::{name:.80}"
        if not code:
            log.warning("warning: %s", reports.printable(f"{place} is registered, but not served."))
            continue
        module = read_module(code, place)
        if module.id != (address, name) or not IDENTIFIER.fullmatch(name):
            raise module.error(f"it calls itself {module}")
        parsed.append(module)
    return parsed


def pull(read: Read, addresses: Iterable[Address]) -> dict[Address, list[Module]]:
    """The modules of the framework, of `addresses`, and of every address that those depend on."""
    required = [FRAMEWORK, *addresses]
    pending, pulled = [*required, *_BESIDE_FRAMEWORK], {}
    for address in pending:
        if address not in pulled:
            pulled[address] = _modules_at(read, address)
            if not pulled[address] and address in required:
                raise InputError(f"the node has no bytecode at {address.short}.")
            pending += {Address(at) for module in pulled[address] for at, _ in module.dependencies}
    return {address: found for address, found in sorted(pulled.items()) if found}


def save(pulled: dict[Address, list[Module]], folder: Path) -> None:
    """As `ADDRESS/NAME.mv`."""
    for address, found in pulled.items():
        files.make_folder(folder / address.short)
        for module in found:
            path = folder / address.short / f"{module.id[1]}.mv"
            with files.write_bytes_atomically(path) as file:
                file.write(module.data)
