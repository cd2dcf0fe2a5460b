"""Builds the state that a new chain starts in: the framework's items, then each package's."""

import functools
from typing import Any

from move_emu.chain import schedules
from move_emu.chain.accounts import Account
from move_emu.chain.networks import Network
from move_emu.engines.ports import InstructionTable, Package
from move_emu.formats import items
from move_emu.gas.pricing import NO_DEPOSIT
from move_emu.move.address import Address
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag
from move_emu.vm.machine import ACCOUNT, Machine
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.state import State
from move_emu.vm.transaction import Transaction

APT = TypeTag("AptosCoin", (), FRAMEWORK, "aptos_coin")
VERSION = 1000
BLOCK = 250_000
"""The microseconds between one step of genesis and the next."""
PUBLISHER_BALANCE = 10**12
"""In octas, for the account of a package that the network's own genesis does not list."""

Placed = tuple[tuple[Package, Address], ...]


def _act(machine: Machine, sender: Address, calls: list[tuple[TypeTag, list[Any]]]) -> None:
    """Make these calls as one transaction of `sender`, so that tables get the chain's handles."""
    number = machine.sequence_number(sender)
    machine.session.identify(Transaction(sender, number, TypeTag("genesis"), (), 0, 0, 0, 0))
    for function, arguments in calls:
        machine.run_system(function, arguments, sender)
    machine.run_system(TypeTag("increment_sequence_number", (), FRAMEWORK, "account"), [sender])


def _publish(machine: Machine, package: Package, address: Address) -> None:
    """The account gets the key of the package's name, so that tests can sign for it."""
    key = Account.named(package.name).authentication_key
    machine.run_system(TypeTag("set_key", (), FRAMEWORK, "genesis"), [address, key])
    if key != address and machine.release.deposits:
        # No key leads to this address, so its account was written in, and paid no deposit.
        machine.resource_slot(address, ACCOUNT).deposit = NO_DEPOSIT
    modules = [m.name for m in package.modules if "init_module" in m.functions(package.release)]
    _act(machine, address, [(TypeTag("init_module", (), address, name), []) for name in modules])


def _machine(network: Network, packages: Placed, state: list[Any]) -> Machine:
    """Deposits are at the network's own prices, whatever schedule a chain then runs under."""
    from move_emu.engines.ports import PortEngine, PortProgram  # Bytecode never needs them.

    schedule, program = schedules.find(network.schedule), PortProgram(packages, {})
    engine = PortEngine(State(), schedule, network.release, program, InstructionTable())
    machine = Machine(engine)
    for item in network.brought_up(items.read_items(state, "genesis")):
        machine.state.put(*item)
    return machine


def run_steps(network: Network, packages: Placed) -> Machine:
    """Start from the framework's items, and fund and publish the network's own packages."""
    data = network.genesis()
    machine = _machine(network, packages, data["framework"])
    program, by_name = machine.program, {package.name: package for package, _ in packages}
    for step in data["steps"]:
        machine.time += BLOCK
        name = step["account"]
        address = program.addresses.get(name) or Account.named(name).address
        if "fund" in step:
            machine.fund(address, step["fund"], APT)
        elif "call" in step:
            _act(
                machine, address, [(parse_tag(step["call"], program.addresses), step["arguments"])]
            )
        else:
            _publish(machine, by_name[name], address)
    return machine


@functools.lru_cache(32)
def build(network: Network, packages: Placed) -> list[items.Item]:
    """The result of the steps ships ready-made, for the usual releases at the usual addresses."""
    data = network.genesis()
    others = [(p, address) for p, address in packages if p.name not in data["packages"]]
    usual = data["packages"].items() <= {p.name: f"{p.release} at {a}" for p, a in packages}.items()
    if usual and not others:
        return network.brought_up(items.read_items(data["result"], "genesis"))
    machine = _machine(network, packages, data["result"]) if usual else run_steps(network, packages)
    for package, address in others:
        machine.fund(address, PUBLISHER_BALANCE, APT)
        _publish(machine, package, address)
    return list(machine.state.items())
