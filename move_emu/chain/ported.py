"""Sets up a chain that runs ports."""

from collections.abc import Iterable, Mapping
from typing import Any

from move_emu.chain import genesis
from move_emu.chain.networks import Network
from move_emu.chain.origin import Origin
from move_emu.engines.ports import InstructionTable, Package
from move_emu.errors import InputError
from move_emu.gas.schedule import Schedule
from move_emu.move.address import Address
from move_emu.move.types import ADDRESS
from move_emu.vm.machine import Machine
from move_emu.vm.program import FRAMEWORK


def start(
    network: Network,
    schedule: Schedule,
    origin: Origin | None,
    addresses: Mapping[str, Address | str],
    releases: Mapping[str, str],
    packages: Iterable[Package],
    settings: Mapping[str, int],
    table: InstructionTable | None,
) -> tuple[Origin, Machine, dict[str, Any]]:
    """Also returns the options, but for the addresses, that give another chain the same ports."""
    # Slow to import, and bytecode never needs them.
    from move_emu.engines.ports import PortEngine, PortProgram
    from move_emu.engines.ports import packages as port_packages

    packages, unported = tuple(packages), {}
    if origin and origin.has_framework:  # It may name packages that have no port.
        known = {package.name for package in (*port_packages.installed(), *packages)}
        unported = {name: ADDRESS.coerce(a) for name, a in addresses.items() if name not in known}
    placed = {name: address for name, address in addresses.items() if name not in unported}
    chosen = tuple(port_packages.choose({**network.releases, **releases}, placed, packages))
    older = bool(origin and origin.older_build) or not network.deployed_build
    ports = PortProgram(chosen, dict(settings), origin.module_sizes if origin else None, older)
    if ports.addresses["framework"] != FRAMEWORK:
        raise InputError("the framework is always at 0x1.")
    ports.addresses |= unported
    options = {
        "releases": ports.releases,
        "packages": tuple(ports.packages.values()),
        "settings": ports.settings,
        "table": table,
    }
    origin = origin or Origin(genesis.build(network, chosen), genesis.VERSION)
    release = network.release_under(schedule, origin.unsigned_size)
    engine = PortEngine(origin.state(), schedule, release, ports, table or network.table(older))
    return origin, Machine(engine), options
