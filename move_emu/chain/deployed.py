"""Finds code that a chain already has, and takes in the sources that it was published with."""

import re
from typing import NamedTuple

from move_emu.chain import homes
from move_emu.chain.core import Chain
from move_emu.chain.names import Who
from move_emu.errors import InputError, suggest
from move_emu.formats.package_metadata import PackageMetadata
from move_emu.move.address import Address
from move_emu.move.bcs import BcsError
from move_emu.vm.program import NEEDS_BYTECODE


class Deployed(NamedTuple):
    name: str
    address: Address
    modules: list[str]


def _registered(chain: Chain, address: Address) -> list[PackageMetadata]:
    try:
        return homes.packages_at(chain.state, address)
    except BcsError as error:
        raise InputError(f"the registry of packages at {address} is damaged: {error}") from None


def _plain(name: str) -> str:
    """A publisher may put any text there, and it is shown in paths and on terminals."""
    return re.sub(r"[^\w-]", "_", name)[:80]


def _by_package_name(chain: Chain, name: str) -> tuple[Address, PackageMetadata]:
    """A fork can look only at addresses that have names, and at those whose code it has read."""
    places = {*chain.program.addresses.values(), *(m.address for m in chain.program.modules())}
    known = [(at, package) for at in sorted(places) for package in _registered(chain, at)]
    found = [(at, package) for at, package in known if package.name == name]
    if len(found) > 1:
        listed = " and ".join(at.short for at, _ in found)
        raise InputError(f"there is a package {name} at {listed}. Give one address.")
    if not found:
        hint = suggest(name, [*chain.program.addresses, *(package.name for _, package in known)])
        advice = " On a fork, give its address." if chain.remote else ""
        raise InputError(f"there is no package or named address {name}.{hint}{advice}")
    return found[0]


def _is_package_name(chain: Chain, which: Who) -> bool:
    if not isinstance(which, str) or which in chain.program.addresses or which in chain.accounts:
        return False
    return not re.fullmatch("0x.*|[0-9a-fA-F]{64}", which)


def find(chain: Chain, which: Who) -> Deployed:
    """All the code at an address, or just that of the package whose name `which` is."""
    program = chain.program
    if _is_package_name(chain, which):
        address, package = _by_package_name(chain, str(which))
        packages, names = [package], [module.name for module in package.modules]
    else:
        address = chain.address(which)
        packages = _registered(chain, address)
        names = [module.name for package in packages for module in package.modules]
        names += chain.remote.modules(address) if chain.remote and not names else ()
        names += (module.name for module in program.modules_at(address))
    modules = sorted(name for name in set(names) if program.module_at(address, name))
    if not modules:
        chain.check_framework()
        if names:
            raise InputError(f"the code at {address.short} {NEEDS_BYTECODE}")
        raise InputError(f"there is no code at {address.short}.")
    for package in packages:
        zipped = {m.name: (m.source, m.source_map) for m in package.modules if m.source}
        program.add_published(address, _plain(package.name), zipped)
    named = (name for name, at in program.addresses.items() if at == address)
    label = _plain(packages[0].name) if len(packages) == 1 else next(named, address.short)
    return Deployed(label, address, modules)
