"""Sets up a chain that runs bytecode: its first state, and the modules in it."""

import functools
import graphlib
import json
import lzma
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from move_emu.chain.debug import DebugOutput
from move_emu.chain.genesis import VERSION
from move_emu.chain.networks import DATA, Network
from move_emu.chain.origin import PROLOGUE, Origin
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId, is_special
from move_emu.engines.bytecode.engine import BytecodeEngine
from move_emu.errors import InputError
from move_emu.formats import code as code_files
from move_emu.formats import items
from move_emu.formats.code import Code
from move_emu.gas.schedule import Schedule
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.listed_modules import ListedModule
from move_emu.vm.machine import Machine
from move_emu.vm.state import Source, State
from move_emu.vm.transaction import Transaction

NO_FRAMEWORK = (
    "the bytecode engine needs the framework's bytecode, which we may not ship. Give it with "
    "--code or Chain(code=[...]): a package's build folder holds it, after `aptos move compile`."
)
_UNREACHED = 2**63
"""A sequence number that no account can have."""


@functools.cache
def genesis() -> list[items.Item]:
    """The resources of a new chain, without the framework's modules."""
    path = DATA / "genesis" / "bytecode.json.xz"
    return items.read_items(json.loads(lzma.decompress(path.read_bytes()))["state"], "genesis")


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


def initialize(
    machine: Machine, engine: BytecodeEngine, modules: Mapping[ModuleId, Module]
) -> None:
    """Run each `init_module` outside the framework for free, dependencies first."""
    own = {id_: module for id_, module in modules.items() if not is_special(id_[0])}
    needs = {id_: [d for d in module.dependencies if d in own] for id_, module in own.items()}
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        raise InputError(f"{own[error.args[1][0]]} depends on itself, as no module may.") from None
    for number, (address, name) in enumerate(order):
        if "init_module" in own[address, name].functions:
            # Table handles derive from the transaction, so each call is given one of its own.
            stand_in = Transaction(address, _UNREACHED + number, TypeTag("genesis"), (), 0, 0, 0, 0)
            machine.session.identify(stand_in)
            machine.run_system(TypeTag("init_module", (), address, name), [], address)
            DebugOutput().show(engine.session.output)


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
) -> tuple[Origin, Machine]:
    """With no `origin`, a new chain, on which `code` has been published."""
    if not network.rules.deposits:
        raise InputError(f"bytecode runs on the rules of aptos-1.45, not those of {network.name}.")
    is_new, origin = origin is None, origin or Origin(genesis(), VERSION)
    modules: dict[ModuleId, Module] = {}
    if origin.listed_modules:
        found = find_listed(origin.listed_modules, code)
        origin = attrs.evolve(origin, items=[*origin.items, *found], listed_modules=())
    elif origin.source:
        modules, dependencies = code_files.own_and_dependencies(code)
        origin = attrs.evolve(origin, source=_filled(origin.source, dependencies))
    else:
        modules = code_files.by_name(code)
    state = origin.state()
    fresh = modules if is_new else _undeployed(state, modules) if origin.remote else {}
    install(state, modules.values())
    if not origin.source and state.slot(PROLOGUE).value is None:
        raise InputError(NO_FRAMEWORK)
    named = {name: ADDRESS.coerce(address) for name, address in addresses.items()}
    engine = BytecodeEngine(state, schedule, origin.rules(network.rules), named)
    machine = Machine(engine)
    for path in code:
        if not isinstance(path, bytes):
            machine.program.add_sources(Path(path))
    initialize(machine, engine, fresh)
    return origin, machine
