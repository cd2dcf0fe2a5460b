"""`move-emu functions`."""

import json
import os
import shutil
from pathlib import Path
from typing import Annotated, Any

import typer

from move_emu import engines, project
from move_emu.chain import Chain, compiled
from move_emu.chain.accounts import Account
from move_emu.chain.remote import Remote
from move_emu.cli.chains import open_chain
from move_emu.cli.options import (
    AtOption,
    CodeOption,
    EngineOption,
    ForkOption,
    JsonOption,
    NetworkOption,
    PackageOption,
    StateOption,
    chain_options,
)
from move_emu.display import signatures
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address, is_special
from move_emu.project import folders
from move_emu.scenario.names import package_addresses
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.modules import ModuleInfo
from move_emu.vm.program import FRAMEWORK, NEEDS_BYTECODE, Program

_PARAMETERS = "For a module's functions and their parameters: move-emu functions MODULE"


def _address(program: Program, package: str) -> Address | None:
    if package[:1].isdigit():
        return Address.parse(package)
    return package_addresses(program).get(package)


def _named(program: Program, text: str) -> list[ModuleInfo]:
    """The modules that `module` or `package::module` names."""
    package, _, name = text.rpartition("::")
    if not package:
        return [module for module in program.modules() if module.name == name]
    module = program.module_at(_address(program, package), name)
    return [module] if module else []


def _of_package(program: Program, text: str) -> list[ModuleInfo]:
    address = None if "::" in text else _address(program, text)
    if address and (modules := list(program.modules_at(address))):
        return modules
    known = {module.path if "::" in text else module.name for module in program.modules()}
    raise InputError(
        f"there is no module or package {text}.{suggest(text, known)} "
        f"`move-emu functions` lists them. Any other {NEEDS_BYTECODE}"
    )


def _is_path(text: str) -> bool:
    """A bare name is a module's or a package's, unless a folder of that name holds a package."""
    return any(character in text for character in "./\\") or folders.is_package(Path(text))


def _read_from_node(chain: Chain, remote: Remote, text: str | None) -> None:
    """A fork of bytecode has only the modules that it has read."""
    program = chain.program
    places = list(dict.fromkeys(program.addresses.values()))
    if not text:
        places = [address for address in places if not is_special(address)] or [FRAMEWORK]
    elif "::" in text:
        return
    elif address := _address(program, text):
        places = [address]
    elif [address for address in places if program.module_at(address, text)]:
        return
    for address in places:
        held = {module.name for module in program.modules_at(address)}
        for name, code in remote.modules(address).items():
            if name not in held:
                chain.state.put(StateKey.module(address, name), Stored(code))


def _program(options: dict[str, Any], module: str | None, *start: Any) -> Program:
    """Code alone is listed without a chain, so it needs no framework."""
    engine = options.get("engine")
    if "code" in options and not any(start) and (not engine or engines.is_compiled(engine)):
        return compiled.describe(options["code"], options.get("addresses", {}))
    chain = open_chain(options, *start)
    chain.check_framework()
    if chain.remote and chain.program.is_compiled:
        _read_from_node(chain, chain.remote, module)
    return chain.program


def _build(path: str) -> project.CompiledPackage:
    """An address that nothing assigns is the account of its name, as when it is published."""
    return project.read_package(path, project.Request(assign=lambda n: Account.named(n).address))


def functions(
    module: Annotated[
        str | None,
        typer.Argument(
            help="A module such as market or 0x1::coin, a package's name, or the path of a build."
        ),
    ] = None,
    code: CodeOption = None,
    engine: EngineOption = None,
    network: NetworkOption = None,
    packages: PackageOption = None,
    state: StateOption = None,
    fork: ForkOption = None,
    at: AtOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the modules of a chain or a build, or one module's entry functions and views.

    In the folder of a Move package, it lists that package.
    """
    build = None
    if module and _is_path(module):
        build, module = _build(module), None
    elif not (code or engine or network or packages or state or fork):
        here = project.find_manifest(Path())
        build = _build(os.path.relpath(here)) if here else None
    code = [*(code or ()), build.path] if build else code
    options = chain_options(network, packages=packages, engine=engine, code=code)
    program, notes = _program(options, module, state, fork, at), [_PARAMETERS]
    named = _named(program, module) if module else []
    if build and not module:
        named = list(filter(None, (program.module_at(*each.id) for each in build.modules)))
    found = named or (_of_package(program, module) if module else list(program.modules()))
    found.sort(key=lambda each: each.path)
    own = [each for each in found if not (each.bytecode and is_special(each.address))]
    if as_json:
        print(json.dumps(signatures.modules_json(found)))
    elif named:
        width = max(60, shutil.get_terminal_size().columns)
        print("\n\n".join(signatures.module_text(each, width) for each in found))
    else:
        if own and own != found:
            found, notes = own, [*notes, "For the framework's modules: move-emu functions 0x1"]
        print(signatures.modules_table(found), "", *notes, sep="\n")
