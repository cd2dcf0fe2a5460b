"""`move-emu functions`."""

import json
import shutil
from typing import Annotated

import typer

from move_emu.chain import Chain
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
from move_emu.move.address import Address
from move_emu.scenario.names import package_addresses
from move_emu.vm.modules import ModuleInfo
from move_emu.vm.program import NEEDS_BYTECODE


def _address(chain: Chain, package: str) -> Address | None:
    if package[:1].isdigit():
        return Address.parse(package)
    return package_addresses(chain).get(package)


def _named(chain: Chain, text: str) -> list[ModuleInfo]:
    """The modules that `module` or `package::module` names."""
    package, _, name = text.rpartition("::")
    if not package:
        return [module for module in chain.program.modules() if module.name == name]
    module = chain.program.module_at(_address(chain, package), name)
    return [module] if module else []


def _of_package(chain: Chain, text: str) -> list[ModuleInfo]:
    address = None if "::" in text else _address(chain, text)
    if address and (modules := list(chain.program.modules_at(address))):
        return modules
    known = {module.path if "::" in text else module.name for module in chain.program.modules()}
    raise InputError(
        f"there is no module or package {text}.{suggest(text, known)} "
        f"`move-emu functions` lists them. Any other {NEEDS_BYTECODE}"
    )


def functions(
    module: Annotated[
        str | None,
        typer.Argument(help="Such as market or 0x1::coin. A package lists only its own modules."),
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
    """List a chain's modules, or one module's entry functions and views."""
    options = chain_options(network, packages=packages, engine=engine, code=code)
    chain = open_chain(options, state, fork, at)
    named = _named(chain, module) if module else []
    found = named or (_of_package(chain, module) if module else chain.program.modules())
    found = sorted(found, key=lambda each: each.path)
    if as_json:
        print(json.dumps(signatures.modules_json(found)))
    elif named:
        width = max(60, shutil.get_terminal_size().columns)
        print("\n\n".join(signatures.module_text(each, width) for each in found))
    else:
        print(signatures.modules_table(found))
        print("\nFor a module's functions and their parameters: move-emu functions MODULE")
