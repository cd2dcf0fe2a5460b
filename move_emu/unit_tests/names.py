"""Finds the addresses, modules and constants that a module's attributes name."""

import functools
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from move_emu.engines.bytecode import ModuleId
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address
from move_emu.unit_tests.declarations import ModuleText, Tree

_SUFFIX = re.compile(r"[ui]\d+$")
_WIDEST = 256
_LIMITS = {f"MAX_U{bits}": 2**bits - 1 for bits in (8, 16, 32, 64, 128, 256)}
"""The constants that every module has."""
_OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    "<<": lambda number, places: number << min(places, _WIDEST),
    ">>": operator.rshift,
}


class Modules(Protocol):
    """All that a test's package was compiled with."""

    @property
    def addresses(self) -> Mapping[str, Address]: ...

    def scope(self, module: ModuleId) -> "Scope | None":
        """None if its source is not at hand."""

    def error_codes(self, module: ModuleId) -> Mapping[str, int]:
        """The constants that its bytecode names."""


def number(text: str) -> int:
    digits = _SUFFIX.sub("", text).replace("_", "")
    try:
        return int(digits, 16 if digits.startswith("0x") else 10)
    except ValueError:
        raise InputError(f"{text:.40} is not a number.") from None


class Scope:
    """The names that one module knows."""

    def __init__(self, id_: ModuleId, text: ModuleText, modules: Modules) -> None:
        self.id = id_
        self.text = text
        self._all = modules
        self._evaluating: set[str] = set()

    def address(self, text: str) -> Address:
        if text[0].isdigit():
            return Address.parse(hex(number(text)))
        if text not in self._all.addresses:
            raise InputError(f"there is no address {text}.{suggest(text, self._all.addresses)}")
        return self._all.addresses[text]

    @functools.cached_property
    def _imports(self) -> dict[str, tuple[str, ...]]:
        """What each alias stands for: an address and a module, and perhaps a member."""
        found: dict[str, tuple[str, ...]] = {}
        for use in (each for each in self.text.members if each.keyword == "use"):
            address, module, rest = self.text.tree(use).children
            if rest is None or rest.data == "alias":
                found[rest.children[0] if rest else module] = address, module
                continue
            for name, alias in (member.children for member in rest.children):
                path = (address, module) if name == "Self" else (address, module, name)
                found[alias.children[0] if alias else path[-1]] = path
        return found

    def module(self, path: list[str]) -> ModuleId:
        if path == ["Self"]:
            return self.id
        match self._imports.get(path[0], ()) if len(path) == 1 else path:
            case address, name:
                return self.address(address), str(name)
        raise InputError(f"{'::'.join(path)} is not a module that {self.id[1]} knows.")

    def constant(self, path: list[str]) -> tuple[ModuleId, int]:
        """Its home, and its value."""
        *module, name = self._imports.get(path[0], path) if len(path) == 1 else path
        home = self.module(module) if module else self.id
        if scope := self._all.scope(home):
            return home, scope._value(name)
        if name not in (known := self._all.error_codes(home)):
            raise InputError(f"the build lacks the source of {home[1]}, which declares {name}.")
        return home, known[name]

    def _value(self, name: str) -> int:
        constants = self.text.declared("const")
        if name not in constants:
            if name in _LIMITS:
                return _LIMITS[name]
            raise InputError(f"{self.id[1]} has no constant {name}.{suggest(name, constants)}")
        if name in self._evaluating:
            raise InputError(f"the constant {name} is defined by itself.")
        _, kind, expression = self.text.tree(constants[name]).children
        self._evaluating.add(name)
        try:
            return self._evaluate(expression, _LIMITS.get(f"MAX_{kind.upper()}", -1))
        except (ZeroDivisionError, RecursionError):
            raise InputError(f"the constant {name} has no value.") from None
        finally:
            self._evaluating.remove(name)

    def _evaluate(self, expression: Tree, mask: int) -> int:
        """`mask` has the bits of the expression's type, as a shift drops all others."""
        parts: list[Any] = expression.children
        match expression.data:
            case "number":
                return number(parts[0])
            case "path":
                return self.constant(parts)[1]
            case "cast":
                return self._evaluate(parts[0], _LIMITS["MAX_U256"])
        left, sign, right = parts
        return _OPERATORS[sign](self._evaluate(left, mask), self._evaluate(right, mask)) & mask
