"""Readies a chain for a package: the transaction that publishes it is then an ordinary one."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from move_emu.chain import compiled
from move_emu.chain.core import Chain
from move_emu.chain.genesis import APT
from move_emu.chain.origin import PROLOGUE
from move_emu.chain.terms import PUBLISH
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import is_special
from move_emu.errors import InputError
from move_emu.formats import package_metadata
from move_emu.formats.package_metadata import ModuleMetadata, PackageMetadata
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.project import CompiledPackage, folders
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import Machine
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.state import State
from move_emu.vm.transaction import Transaction

_REGISTRY = TypeTag("PackageRegistry", (), FRAMEWORK, "code")


@contextlib.contextmanager
def _undone_on_error(chain: Chain) -> Iterator[None]:
    before = chain.snapshot()
    try:
        yield
    except BaseException:
        chain.revert(before)
        raise


def _leave_ports(chain: Chain) -> list[tuple[Address, int]]:
    """A new chain starts again, so this returns the APT to give back. Any other carries on."""
    start, origin, addresses = chain._start, None, chain._start.addresses
    if start.engine or start.has_own_ports:
        reason = "was told to run ports" if start.engine else "has ports or settings of its own"
        raise InputError(f"a package runs on the bytecode engine, and this chain {reason}.")
    held = [(who, asset, chain.balance(who, asset)) for who, asset in start.funded]
    if start.time is None:
        origin = chain._origin(items=list(chain.state.known()), source=chain.state.source)
        addresses = dict(chain.program.addresses)
    elif chain.version != start.version or any(n and asset != APT for _, asset, n in held):
        raise InputError(
            "a package runs on the bytecode engine, and this chain has already run ports. "
            "Publish before anything but funding with APT, or use another chain."
        )
    _, machine = compiled.start(
        chain.network, chain.schedule, origin, (), addresses, awaits_build=True
    )
    if chain.time != start.time:
        machine.time = chain.time
    chain._run_on(machine, "bytecode")
    return [(who, amount) for who, _, amount in held if amount and not origin]


def _lacking(state: State, package: CompiledPackage, framework: bool) -> list[Module]:
    held = (module for modules in package.dependencies.values() for module in modules)
    wanted = (module for module in held if is_special(module.id[0]) == framework)
    if state.source:  # Each question is a request to a node, which has all of the framework.
        wanted = (module for module in wanted if not framework)
    return [module for module in wanted if not state.get(StateKey.module(*module.id))]


def _install_framework(state: State, package: CompiledPackage) -> None:
    compiled.install(state, _lacking(state, package, framework=True))
    if state.get(PROLOGUE) or compiled.install_default_framework(state):
        return
    if package.path.is_dir():
        command = folders.compile_command(folders.package_of(package.path))
        remedy = f"Add AptosFramework to the dependencies in Move.toml, and run {command}"
    else:
        remedy = "Publish the package's folder, after `aptos move compile`"
    raise InputError(
        f"{package.path} holds no framework, and the chain has none. {remedy}. "
        f"Or give the framework's bytecode with --code or ${compiled.FRAMEWORK_VARIABLE}."
    )


def _is_set_up(state: State, modules: list[Module]) -> bool:
    """Whether there is a resource of theirs already, as in a state that ports have made."""
    ids = {module.id for module in modules}
    tags = (slot.key.name for slot in state.slots.values() if slot.value is not None)
    return any(isinstance(tag, TypeTag) and (tag.address, tag.module) in ids for tag in tags)


def _register(machine: Machine, package: CompiledPackage) -> None:
    """The framework lets a package use only those that their accounts' registries list."""
    state, own = machine.state, {module.id for module in package.modules}
    for address, name in package.metadata.dependencies:
        key = StateKey("resource", address, _REGISTRY)
        held = state.get(key)
        if held and is_special(address):
            continue
        registry = held.value if held else None
        if any(listed.name == name for listed in package_metadata.registered(registry)):
            continue
        ids = [module.id for module in package.dependencies.get(name, ())]
        ids = ids or [(address, module.name) for module in machine.program.modules_at(address)]
        modules = [ModuleMetadata(id_[1]) for id_ in ids if id_[0] == address and id_ not in own]
        if not modules and not is_special(address):
            raise InputError(
                f"{package.name} needs the package {name} at {address}, which neither the chain "
                f"nor {package.path} holds. Publish it first, or give it with --code."
            )
        listed = PackageMetadata(name, package.metadata.policy, tuple(modules))
        value = package_metadata.register(registry, listed)
        state.put(key, Stored(value, held.deposit if held else None))


def _install_dependencies(machine: Machine, package: CompiledPackage) -> Iterator[str]:
    """For free, and outside any transaction. Yields a caveat for each that could not be set up."""
    lacking = _lacking(machine.state, package, framework=False)
    new: list[Module] = []
    for modules in package.dependencies.values():
        missing = [module for module in modules if module in lacking]
        new += [] if _is_set_up(machine.state, missing) else missing
    compiled.install(machine.state, lacking)
    _register(machine, package)
    for module in compiled.to_initialize(new):
        try:
            compiled.initialize(machine, module)
        except InputError as error:  # It may need more than we know, such as a resource account.
            yield f"the dependency {module} is installed but not set up, as {error}"


def _caveats(package: CompiledPackage, size: int, limit: int) -> Iterator[str]:
    if not package.has_metadata:
        yield (
            "the cost of publishing is approximate, as the build has no package-metadata.bcs: "
            "compile with --save-metadata"
        )
    if size > limit:
        yield (
            f"a network refuses this transaction, whose {size:,} bytes are over {limit:,}: "
            "publish there with --included-artifacts none or --chunked-publish, at another cost"
        )


def prepare(chain: Chain, package: CompiledPackage) -> None:
    """Give `chain` the package's engine, framework, names, scripts and source maps."""
    with _undone_on_error(chain):
        gifts = _leave_ports(chain) if chain.engine == "ports" else []
        _install_framework(chain.state, package)
        for who, amount in gifts:
            chain.fund(who, amount)
    chain._name_addresses({**chain.program.addresses, **package.addresses})
    chain.program.add_sources(package.path)
    home = package.modules[0].id[0] if package.modules else FRAMEWORK
    chain.scripts = {**chain.scripts, **{(home, n): code for n, code in package.scripts.items()}}


def transaction(
    chain: Chain, package: CompiledPackage, terms: Mapping[str, Any], live: bool = False
) -> Transaction:
    """The one that publishes `package`, whose dependencies and gas are first put in place.

    A chain that is `live` stands for a node, where nothing can be put in place.
    """
    with _undone_on_error(chain):
        prepare(chain, package)
        code = [module.data for module in package.modules]
        sent = chain.transaction(package.address, PUBLISH, package.serialized, code, **terms)
        if live:
            return sent
        caveats = [*_install_dependencies(chain._machine, package)]
        limit = chain.schedule["txn.max_transaction_size_in_bytes"]
        caveats += _caveats(package, sent.signed_size, limit)
        fee = min(sent.max_gas_amount * sent.gas_unit_price, 2**63)
        if (lacking := fee - chain.balance(sent.gas_payer)) > 0:
            chain.fund(sent.gas_payer, lacking)
    chain._publication = sent.arguments, tuple(caveats)
    return sent
