"""Puts in place, for free and outside any transaction, the dependencies that a chain lacks."""

from collections.abc import Iterator, Sequence

from move_emu.chain import compiled, derived, homes, needs
from move_emu.engines.bytecode import Module
from move_emu.errors import InputError
from move_emu.formats import package_metadata
from move_emu.formats.package_metadata import ModuleMetadata, PackageMetadata
from move_emu.move.address import Address, is_special
from move_emu.move.tags import TypeTag
from move_emu.project import CompiledPackage
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import Machine
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.state import State
from move_emu.vm.transaction import Transaction

_CREATE = TypeTag("create_resource_account", (), FRAMEWORK, "resource_account")


def _is_set_up(state: State, modules: Sequence[Module]) -> bool:
    """Whether there is a resource of theirs already, as in a state that ports have made."""
    ids = {module.id for module in modules}
    tags = (slot.key.name for slot in state.slots.values() if slot.value is not None)
    return any(isinstance(tag, TypeTag) and (tag.address, tag.module) in ids for tag in tags)


def _register(machine: Machine, package: CompiledPackage) -> None:
    """The framework lets a package use only those that their accounts' registries list.

    Modules that a registry lists under another package's name stay so, and publishing then fails.
    """
    state, own = machine.state, {module.id for module in package.modules}
    for address, name in package.metadata.dependencies:
        key = StateKey("resource", address, package_metadata.REGISTRY)
        held = state.get(key)
        if (held and is_special(address)) or homes.holds(state, address, name):
            continue
        taken = {m.name for other in homes.packages_at(state, address) for m in other.modules}
        built = [module.id for module in package.dependencies.get(name, ())]
        ids = built or [(address, module.name) for module in machine.program.modules_at(address)]
        names = [id_[1] for id_ in ids if id_[0] == address and id_ not in own]
        if not names and not is_special(address):
            raise InputError(
                f"{package.name} needs the package {name} at {address}, which neither the chain "
                f"nor {package.path} holds. Publish it first, or give it with --code."
            )
        free = [ModuleMetadata(each) for each in names if each not in taken]
        if len(free) < len(names) and (built or not free):
            continue
        listed = PackageMetadata(name, package.metadata.policy, tuple(free))
        value = package_metadata.register(held.value if held else None, listed)
        state.put(key, Stored(value, held.deposit if held else None))


def _make_resource_account(machine: Machine, creator: Address, address: Address) -> None:
    """We do not know the seed that gives `address`, so the account is moved there."""
    relocation = derived.resource_address(creator, address), address
    call = Transaction(creator, 0, _CREATE, (), 0, 0, 0, 0, relocation=relocation)
    machine.session.identify(call)
    machine.run_system(_CREATE, [bytes(address), bytes(32)], creator)


def _initialize(machine: Machine, module: Module) -> None:
    try:
        compiled.initialize(machine, module)
    except InputError:
        address = module.id[0]
        if not (creator := needs.creator_of([module])) or homes.keyless(machine.state, address):
            raise
        _make_resource_account(machine, creator, address)
        compiled.initialize(machine, module)


def install(machine: Machine, package: CompiledPackage) -> Iterator[str]:
    """Yields a caveat for each that could not be set up."""
    state, new = machine.state, list[Module]()
    for modules in package.dependencies.values():
        own = (module for module in modules if not is_special(module.id[0]))
        lacking = [module for module in own if not state.get(StateKey.module(*module.id))]
        new += [] if not lacking or _is_set_up(state, lacking) else lacking
        compiled.install(state, lacking)
    _register(machine, package)
    for module in compiled.to_initialize(new):
        try:
            _initialize(machine, module)
        except InputError as error:  # It may need more than we know, such as to be an object.
            yield (
                f"the dependency {module} is installed but not set up, as {error}: "
                "publish it first, in the way that it needs"
            )
