"""Readies a chain for a package: the transaction that publishes it is then an ordinary one."""

import contextlib
from collections.abc import Iterator

from move_emu.chain import compiled, frameworks
from move_emu.chain.core import Chain
from move_emu.chain.genesis import APT
from move_emu.chain.origin import PROLOGUE
from move_emu.engines.bytecode import read_script
from move_emu.errors import InputError
from move_emu.move.address import Address, is_special
from move_emu.project import CompiledPackage, folders
from move_emu.vm.state import State


@contextlib.contextmanager
def undone_on_error(chain: Chain) -> Iterator[None]:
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
    is_used = chain.version != start.version or any(chain.state.scene)
    if start.time is None:
        origin = chain._origin(items=list(chain.state.known()), source=chain.state.source)
        addresses = dict(chain.program.addresses)
    elif is_used or any(n and asset != APT for _, asset, n in held):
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


def _install_framework(state: State, package: CompiledPackage) -> None:
    if state.source and state.get(PROLOGUE):  # A node has all of it, and each question costs.
        return
    held = [module for modules in package.dependencies.values() for module in modules]
    built = {module.id: module for module in held if is_special(module.id[0])}
    users = [module for module in held if module.id not in built]
    users += [*package.modules, *map(read_script, package.scripts.values())]
    if compiled.install_framework(state, built, users):
        return
    if package.path.is_dir():
        command = folders.compile_command(folders.package_of(package.path))
        remedy = f"Add AptosFramework to the dependencies in Move.toml, and run {command}"
    else:
        remedy = "Publish the package's folder, after `aptos move compile`"
    raise InputError(
        f"{package.path} holds no framework, and the chain has none. {remedy}. "
        f"Or give the framework's bytecode with --code or ${frameworks.VARIABLE}."
    )


def prepare(chain: Chain, package: CompiledPackage, home: Address) -> None:
    """Give `chain` the package's engine, framework, names, maps, and scripts under `home`."""
    with undone_on_error(chain):
        gifts = [] if chain.program.is_compiled else _leave_ports(chain)
        _install_framework(chain.state, package)
        for who, amount in gifts:
            chain.fund(who, amount)
    chain._name_addresses({**chain.program.addresses, **package.addresses})
    chain.program.add_sources(package.path)
    chain.scripts = {**chain.scripts, **{(home, n): code for n, code in package.scripts.items()}}
