"""What the names of modules, types, functions and constants mean on one chain."""

import contextlib
import difflib
import functools
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from move_emu.chain import Chain, assets
from move_emu.chain.genesis import APT
from move_emu.chain.names import SCRIPTS
from move_emu.engines.ports import packages
from move_emu.errors import InputError, UnsupportedError, suggest
from move_emu.move.address import Address, is_special
from move_emu.move.tags import PRIMITIVES, TypeTag
from move_emu.scenario import literals
from move_emu.scenario.source import Mistake, located
from move_emu.scenario.syntax import Name
from move_emu.scenario.units import asset_tag
from move_emu.scenario.values import Coin
from move_emu.vm.modules import ModuleInfo
from move_emu.vm.program import FRAMEWORK, NEEDS_BYTECODE, Program

_FRAMEWORK_NAMES = ("std", "aptos_std", "aptos_framework")
_NEAR = 0.8
"""How alike two names are if one is a slip for the other, and not another module."""

_T = TypeVar("_T")
Members = Callable[[ModuleInfo], Collection[str]]


def _items(module: ModuleInfo) -> Collection[str]:
    return module.functions.keys() | module.structs.keys()


def _constants(module: ModuleInfo) -> Collection[str]:
    return module.constants


def package_addresses(program: Program) -> dict[str, Address]:
    """By name, with Move's own names for the framework."""
    return dict.fromkeys(_FRAMEWORK_NAMES, FRAMEWORK) | program.addresses


class Names:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self.aliases = {"APT": APT}
        self._used: dict[str, ModuleInfo] = {}
        self._coins: dict[tuple[TypeTag, str], Coin] = {}
        self.packages = package_addresses(chain.program)
        self._searched: dict[tuple[object, ...], Any] = {}
        """What `_once` has found, since code was last published."""

    @property
    def _program(self) -> Program:
        return self._chain.program

    def refresh(self) -> None:
        """After code has been published."""
        self.packages = package_addresses(self._program)
        self._searched.clear()
        for name in ("all_constants", "all_structs"):
            vars(self).pop(name, None)
        for alias, module in self._used.items():
            self._used[alias] = self._program.module_at(module.address, module.name) or module

    def _once(self, search: Callable[..., _T], *terms: object) -> _T:
        """A search of every module takes longer than a transaction, so a loop makes it once."""
        key = search, self._program, self._chain.state.code_edits, *terms
        if key not in self._searched:
            self._searched[key] = search(*terms)
        found: _T = self._searched[key]
        return found

    def use(self, target: Name, alias: str) -> None:
        owner, *rest = target.text.split("::")
        if len(rest) == 1 and not target.types and (owner in self.packages or owner[0].isdigit()):
            with located(target.at):
                module = self._program.module_at(self._package(owner), rest[0])
            if module:
                self._used[alias] = module
                return
        tag = self.tag(target)
        module = self.home(tag)
        if tag.module != SCRIPTS and (not module or tag.name not in _items(module)):
            try:
                self._chain.type(tag)  # On a fork, it may be a type with no port.
            except InputError as error:
                known = [*_items(module)] if module else []
                known += [each.name for each in self._program.modules() if each.package == owner]
                message = f"there is no {target.text}.{suggest(tag.name, known)}"
                if isinstance(error, UnsupportedError):
                    message += f" If the chain has it, it {NEEDS_BYTECODE}"
                raise Mistake(target.at, message if module else str(error)) from error
        self.aliases[alias] = tag

    def home(self, tag: TypeTag) -> ModuleInfo | None:
        return self._program.module_at(tag.address, tag.module)

    def _package(self, name: str) -> Address:
        if name[0].isdigit():
            return Address.parse(name)
        if name not in self.packages:
            hints = (
                f" To put it on the chain, give --package {name}={package.release}."
                for package in packages.installed()
                if package.name == name and not self._program.is_compiled
            )
            hint = next(hints, suggest(name, self.packages))
            raise InputError(f"there is no package {name}.{hint}")
        return self.packages[name]

    def _module(self, name: str, member: str, members: Members) -> ModuleInfo:
        """Of the modules that share a name, the one that has `member`."""
        named = list(self._program.modules_named(name))
        if not any(member in members(module) for module in named):
            named += self._on_the_node(name, member, members)
        if not named and name in self.packages:
            inside = [module.name for module in self._program.modules() if module.package == name]
            raise InputError(
                f"the package {name} has no module {member}.{suggest(member, inside)} "
                f"A module that `move-emu functions` does not list {NEEDS_BYTECODE}"
            )
        if not named:
            known = {module.name for module in self._program.modules()} | self._used.keys()
            raise InputError(
                f"there is no module {name}.{suggest(name, known, _NEAR)} "
                f"A module that `move-emu functions` does not list {NEEDS_BYTECODE}"
            )
        having = [module for module in named if member in members(module)]
        if len(having) > 1:
            choices = " or ".join(f"`use {found.path}`" for found in having)
            raise InputError(f"several packages have {name}::{member}. Choose with {choices}.")
        return (having or named)[0]

    def _on_the_node(self, name: str, member: str, members: Members) -> list[ModuleInfo]:
        """A fork of bytecode has only the modules that it has read, so each package is asked."""
        found = []
        is_lazy = self._chain.remote and self._program.is_compiled
        for address in dict.fromkeys(self.packages.values()) if is_lazy else ():
            if module := self._program.module_at(address, name):
                found.append(module)
                if member in members(module):
                    break
        return found

    def _read_packages(self) -> None:
        """On such a fork, every module of the named packages outside the framework."""
        if (remote := self._chain.remote) and self._program.is_compiled:
            for address in set(self.packages.values()):
                for name in () if is_special(address) else remote.modules(address):
                    self._program.module_at(address, name)

    def _path(self, text: str, members: Members) -> TypeTag:
        *owner, module, name = text.split("::")
        if owner:
            return TypeTag(name, (), self._package(owner[0]), module)
        if module == SCRIPTS:
            homes = [home for home, script in self._chain.scripts if script == name]
            return TypeTag(name, (), homes[-1] if homes else FRAMEWORK, module)
        home = self._used.get(module) or self._once(self._module, module, name, members)
        return TypeTag(name, (), home.address, home.name)

    def tag(self, name: Name) -> TypeTag:
        """A type or a function. Whether it exists is for the chain to say."""
        text, arguments = name.text, tuple(map(self.tag, name.types))
        with located(name.at):
            if "::" in text:
                tag = self._path(text, _items)
            elif text in self.aliases:
                tag = self.aliases[text]
            elif text in PRIMITIVES or text == "vector":
                tag = TypeTag(text)
            else:
                raise InputError(f"there is no type or function {text}.{self.hint(text)}")
            if arguments and tag.arguments:
                raise InputError(f"{text} already has its type arguments.")
            # Reading it back applies the checks of arity and depth that every type gets.
            return (
                self._chain.tag(str(tag._replace(arguments=arguments)))
                if arguments or text == "vector"
                else tag
            )

    def hint(self, text: str, others: Collection[str] = ()) -> str:
        """A suggestion for a type or function that is not in scope."""
        modules = self._program.modules()
        homes = [module.name for module in modules if text in _items(module)]
        if homes:
            return f" Did you mean {homes[0]}::{text}?"
        if alias := next((name for name in self.aliases if name.lower() == text.lower()), None):
            return f" Did you mean {alias}?"
        if coin := self._coin_like(text):
            return f" Define it with `use {coin} as {text}`."
        close = difflib.get_close_matches(text, [*self.aliases, *others], n=1)
        if close:
            return f" Did you mean {close[0]}?"
        return " Define it as APT is, by `use 0x1::aptos_coin::AptosCoin as APT`."

    def _coin_like(self, text: str) -> str | None:
        """The path of a coin that `text` may stand for, as USDC and eUSDC do for ExampleUSDC."""
        ending = text.removeprefix("e").lower()
        for module in self._program.modules():
            for name in module.structs:
                if len(ending) > 2 and name.lower().endswith(ending):
                    with contextlib.suppress(InputError):
                        path = f"{module.path}::{name}"
                        if self._chain.view(f"0x1::coin::is_coin_initialized<{path}>"):
                            return path
        return None

    def type(self, name: Name) -> TypeTag:
        tag = self.tag(name)
        with located(name.at):
            self._chain.type(tag)
        return tag

    def coin(self, name: Name) -> Coin:
        tag = self.tag(name)
        if (tag, name.text) not in self._coins:
            self.type(name)
            with located(name.at):
                view = self._chain.run_view(TypeTag("decimals", (tag,), FRAMEWORK, "coin"))
            if not view.success:
                raise Mistake(name.at, f"{name.text} is not a coin: nothing has initialized it.")
            self._coins[tag, name.text] = Coin(tag, name.text, view.value)
        return self._coins[tag, name.text]

    def asset(self, name: str, address: Address) -> Coin:
        """The fungible asset whose address the variable `name` holds."""
        self._chain.balance(address, address)  # It says if there is none.
        metadata = self._chain.resource(address, assets.METADATA)
        tag = APT if address == assets.APT_METADATA else asset_tag(address, metadata["symbol"])
        return Coin(tag, name, metadata["decimals"])

    def qualified_constant(self, text: str) -> tuple[ModuleInfo, int]:
        tag = self._path(text, _constants)
        module = self.home(tag)
        known = module.constants if module else {}
        if not module or tag.name not in known:
            raise InputError(f"there is no constant {text}.{suggest(tag.name, known)}")
        return module, known[tag.name]

    def _with_constant(self, name: str) -> list[ModuleInfo]:
        if name.isupper() and not any(name in m.constants for m in self._program.modules()):
            self._read_packages()
        return [module for module in self._program.modules() if name in module.constants]

    def constant(self, name: str, near: ModuleInfo | None) -> int | None:
        """Look in the module `near`, then in the rest of its package, then everywhere."""
        if near and name in near.constants:
            return near.constants[name]
        if not (having := self._once(self._with_constant, name)):
            return None
        having = [m for m in having if near and m.package == near.package] or having
        having = [m for m in having if m in self._used.values()] or having
        found = {repr(value := module.constants[name]): value for module in having}
        if len(found) > 1:
            choices = " or ".join(f"{module.path}::{name}" for module in having)
            raise InputError(f"{name} differs between modules. Write {choices}.")
        return next(iter(found.values()))

    def _with_struct(self, name: str) -> list[ModuleInfo]:
        return [module for module in self._program.modules() if name in module.structs]

    def with_struct(self, name: str) -> list[ModuleInfo]:
        return self._once(self._with_struct, name)

    def layouts(self, name: str) -> list[literals.Layout]:
        return self._once(literals.layouts, self._program, name)

    @functools.cached_property
    def all_constants(self) -> set[str]:
        return {name for module in self._program.modules() for name in module.constants}

    @functools.cached_property
    def all_structs(self) -> set[str]:
        return {name for module in self._program.modules() for name in module.structs}
