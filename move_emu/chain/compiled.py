"""Sets up a chain that runs bytecode: its first state, and the modules in it."""

import functools
import json
import lzma
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from move_emu.chain import frameworks, networks, port_names, schedules
from move_emu.chain.debug import DebugOutput
from move_emu.chain.genesis import VERSION
from move_emu.chain.networks import DATA, Network
from move_emu.chain.origin import PROLOGUE, Origin
from move_emu.engines.bytecode import BytecodeEngine, Module, ModuleId
from move_emu.errors import InputError
from move_emu.formats import files, items
from move_emu.gas.schedule import Schedule
from move_emu.move import bcs
from move_emu.move.address import Address, is_special
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS
from move_emu.project import code as code_files
from move_emu.project.code import Code
from move_emu.project.package import in_order
from move_emu.project.reading import named_addresses
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.listed_modules import ListedModule
from move_emu.vm.machine import CLOCK, Machine
from move_emu.vm.program import Program
from move_emu.vm.state import Source, State
from move_emu.vm.transaction import Transaction

NO_FRAMEWORK = (
    "the bytecode engine needs the framework's bytecode, which we may not ship. Publish a "
    "package, whose build holds it after `aptos move compile`. Or give it with --code, "
    f"Chain(code=[...]) or ${frameworks.VARIABLE}."
)
_UNREACHED = 2**63
"""A sequence number that no account can have."""


@functools.cache
def genesis(network: Network) -> list[items.Item]:
    """The resources of a new chain, without the framework's modules."""
    path = DATA / "genesis" / "bytecode.json.xz"
    listed = json.loads(lzma.decompress(path.read_bytes()))["state"]
    state = dict(network.brought_up(items.read_items(listed, "genesis")))
    if network.epoch:
        state[CLOCK] = Stored(bcs.u64(network.epoch))
    return list(state.items())


def find_listed(listed: Sequence[ListedModule], code: Iterable[Code]) -> list[items.Item]:
    """The modules that a file names by their digests."""
    at_hand = code_files.by_digest(code)
    lacking = [f"{m.address.short}::{m.name}" for m in listed if m.sha3 not in at_hand]
    if lacking:
        count = f"{len(lacking)} of the {len(listed)} modules"
        raise InputError(
            f"--code lacks the exact bytecode of {count} that this names: {', '.join(lacking)}."
        )
    return [(module.key, Stored(at_hand[module.sha3].data, module.deposit)) for module in listed]


def install(state: State, modules: Iterable[Module]) -> None:
    """Put modules in place, outside any transaction. One that is replaced keeps its deposit."""
    for module in modules:
        key = StateKey.module(*module.id)
        held = state.slots.get(module.id)
        state.put(key, Stored(module.data, held.deposit if held else None))


def install_framework(
    state: State, built: Mapping[ModuleId, Module], users: Iterable[Module]
) -> bool:
    """Fill in what the state lacks of the framework. False if it still has none.

    `built` is the copy in the build of `users`, which a framework already in place hides.
    """
    found = built if state.get(PROLOGUE) else frameworks.choose(built, users)
    install(state, [found[id_] for id_ in found if not state.get(StateKey.module(*id_))])
    return state.get(PROLOGUE) is not None


def to_initialize(modules: Iterable[Module]) -> list[Module]:
    """Those outside the framework that have an `init_module`, dependencies first."""
    own = in_order(module for module in modules if not is_special(module.id[0]))
    return [module for module in own if "init_module" in module.functions]


def initialize(machine: Machine, module: Module) -> None:
    """Run its `init_module` for free."""
    address, name = module.id
    # Table handles derive from the transaction, so each call is given one of its own.
    number = _UNREACHED + int.from_bytes(module.digest[:7])
    machine.session.identify(Transaction(address, number, TypeTag("genesis"), (), 0, 0, 0, 0))
    machine.run_system(TypeTag("init_module", (), address, name), [], address)
    assert isinstance(machine.engine, BytecodeEngine)
    DebugOutput().show(machine.engine.session.output)


def _completed(origin: Origin, network: Network) -> Origin:
    """A state that ports made has only those of the framework's items that ports read."""
    held = {key for key, _ in origin.items}
    own = (
        item for item in genesis(network) if item[0].kind == "table" or is_special(item[0].owner)
    )
    return attrs.evolve(origin, items=[*(i for i in own if i[0] not in held), *origin.items])


def _well_known(state: State) -> dict[str, Address]:
    """The names of mainnet's packages, where the state has code at their addresses."""
    owners = {slot.key.owner for slot in state.slots.values() if slot.key.kind == "module"}
    named = files.read_json(DATA / "presets.json")["mainnet"]["addresses"].items()
    return {name: address for name, text in named if (address := Address.parse(text)) in owners}


def _names_in(paths: Iterable[Path]) -> dict[str, Address]:
    return {name: address for path in paths for name, address in named_addresses(path).items()}


def describe(paths: Sequence[Path], addresses: Mapping[str, Address | str]) -> Program:
    """A program of this code alone, which need not hold the framework. It is only to be listed."""
    install(state := State(), code_files.by_name(paths).values())
    named = {**_well_known(state), **_names_in(paths), **addresses}
    network = networks.find(networks.DEFAULT)
    terms = schedules.find(network.schedule), network.release
    program = BytecodeEngine(
        state, *terms, {n: ADDRESS.coerce(a) for n, a in named.items()}
    ).program
    program.spellings = port_names.find
    for path in paths:
        program.add_sources(path)
    return program


def _filled(source: Source, dependencies: Mapping[ModuleId, Module]) -> Source:
    """A build's copy of a dependency, such as the framework, never hides the deployed one."""
    spare = {StateKey.module(*id_): Stored(module.data) for id_, module in dependencies.items()}
    return (lambda key: source(key) or spare.get(key)) if spare else source


def _undeployed(state: State, modules: Mapping[ModuleId, Module]) -> dict[ModuleId, Module]:
    """Those outside the framework that a fork lacks. Asking also finds the others' deposits."""
    own = {id_: module for id_, module in modules.items() if not is_special(id_[0])}
    return {id_: module for id_, module in own.items() if not state.get(StateKey.module(*id_))}


def start(
    network: Network,
    schedule: Schedule,
    origin: Origin | None,
    code: Sequence[Code],
    addresses: Mapping[str, Address | str],
    awaits_build: bool = False,
) -> tuple[Origin, Machine]:
    """With no `origin`, a new chain, on which `code` has been published.

    Given no code, it may lack the framework until a package brings it. If it `awaits_build`, none
    is chosen until that build's needs are known.
    """
    if not network.release.deposits:
        raise InputError(f"bytecode runs on aptos-1.45 and later networks, not on {network.name}.")
    is_new, origin = origin is None, origin or Origin(genesis(network), VERSION)
    paths = [Path(path) for path in code if not isinstance(path, bytes)]
    modules: dict[ModuleId, Module] = {}
    built: dict[ModuleId, Module] = {}
    named = {} if origin.listed_modules else _names_in(paths)
    if origin.listed_modules:
        found = find_listed(origin.listed_modules, code)
        origin = attrs.evolve(origin, items=[*origin.items, *found], listed_modules=())
    elif origin.source:
        _, modules, dependencies = code_files.own_and_dependencies(code)
        origin = attrs.evolve(origin, source=_filled(origin.source, dependencies))
    else:
        modules, own, dependencies = code_files.own_and_dependencies(code)
        built = {i: modules.pop(i) for i in dependencies if is_special(i[0]) and i not in own}
    if not (is_new or origin.source or origin.has_framework):
        origin = _completed(origin, network)
    state = origin.state()
    fresh = modules if is_new else _undeployed(state, modules) if origin.remote else {}
    install(state, modules.values())
    is_ready = awaits_build or origin.source or install_framework(state, built, modules.values())
    if not is_ready and code:
        raise InputError(NO_FRAMEWORK)
    named |= {name: ADDRESS.coerce(address) for name, address in addresses.items()}
    named |= {name: a for name, a in _well_known(state).items() if name not in named}
    engine = BytecodeEngine(
        state, schedule, network.release_under(schedule, origin.unsigned_size), named
    )
    engine.program.spellings = port_names.find
    machine = Machine(engine)
    for path in paths:
        machine.program.add_sources(path)
    for module in to_initialize(fresh.values()):
        initialize(machine, module)
    return origin, machine
