"""What a number counts, and what a parameter wants counted. Move's own types say neither."""

import functools
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from importlib import metadata
from typing import Self

import attrs

from move_emu.chain import Chain
from move_emu.chain.assets import APT_METADATA
from move_emu.chain.genesis import APT
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag

GROUP = "move_emu.scenario_units"
"""Entry points, each a `Rule`."""

_MOVERS = ("coin", "aptos_account", "primary_fungible_store")


@attrs.frozen
class Unit:
    name: str
    """In the plural, such as `lots`."""
    coins: tuple[TypeTag, ...] = ()
    """Of an amount: its coin, or those that a parameter takes."""
    worth: str = ""
    """What one of them is worth, if that differs from place to place and is known."""
    advice: str = attrs.field(default="", eq=False)
    """How to write a value of this unit."""

    def __str__(self) -> str:
        return f"{self.name} of {self.worth}" if self.worth else self.name

    def admits(self, other: "Unit") -> bool:
        if self.coins or other.coins:
            return bool(set(self.coins) & set(other.coins))
        return self.name == other.name and len({self.worth, other.worth} - {""}) < 2


SECONDS = Unit("seconds")
GAS_UNITS = Unit("gas units")
PLAIN = Unit("a plain number")


def asset_tag(address: Address, symbol: str) -> TypeTag:
    """Stands for a fungible asset among coins. It has no module, as every coin has."""
    return TypeTag(symbol, (), address)


def asset_address(tag: TypeTag) -> Address | None:
    return None if tag.module else tag.address


def amount_of(*coins: TypeTag) -> Unit:
    names = ("APT" if coin == APT else coin.name for coin in coins)
    return Unit(f"an amount of {' or '.join(dict.fromkeys(names))}", coins)


class Measure(int):
    """A whole number that knows its unit."""

    unit: Unit

    def __new__(cls, value: int, unit: Unit) -> Self:
        measure = super().__new__(cls, value)
        measure.unit = unit
        return measure


class Nominal(Decimal):
    """An amount in whole coins, as a package's scenario function is given one."""

    unit: Unit


def check(given: Unit | None, wanted: Unit | None, shown: str) -> None:
    """A bare number has no unit, and passes for any."""
    if given and wanted and not wanted.admits(given):
        raise InputError(f"expected {wanted}, not {shown}. {wanted.advice}".rstrip())


@attrs.frozen
class Call:
    """A call that is being checked."""

    chain: Chain
    function: TypeTag
    arguments: Mapping[str, object]
    """By the names of its parameters."""


Rule = Callable[[Call, str], Unit | None]
"""The unit of a call's parameter, or None if the rule does not know the function."""


@functools.cache
def _rules() -> list[Rule]:
    rules = []
    for point in metadata.entry_points(group=GROUP):
        try:
            rules.append(point.load())
        except Exception as error:
            raise InputError(f"cannot load units from {point.value}: {error!r}") from error
    return rules


def _coins(call: Call) -> Iterator[TypeTag]:
    for tag in call.function.arguments:
        if tag.address:
            is_coin = TypeTag("is_coin_initialized", (tag,), APT.address, "coin")
            if call.chain.view(is_coin):
                yield tag


def _by_convention(call: Call, parameter: str, given: Unit | None) -> Unit | None:
    """From the parameter's name and the coins among the call's type arguments."""
    if parameter.rpartition("_")[2] in ("id", "ids", "count", "decimals", "index"):
        return PLAIN
    if asset := given and given.coins and asset_address(given.coins[0]):
        # The framework moves another asset than APT only if it is given its address.
        is_ours = call.function.address == APT.address and call.function.module in _MOVERS
        named = (v.get("inner") if isinstance(v, dict) else v for v in call.arguments.values())
        return Unit("an amount of another asset") if is_ours and asset not in named else None
    is_amount = parameter in ("amount", "amounts")
    if not is_amount and not (given and given.coins):
        return None
    if coins := tuple(_coins(call)):
        return amount_of(*coins) if is_amount else amount_of(*coins, APT)
    if call.function.address != APT.address:
        return None
    # The framework moves APT, unless it is given the address of another asset's metadata.
    if call.arguments.get("metadata", APT_METADATA) in (APT_METADATA, 0xA):
        return amount_of(APT)
    return Unit("subunits of that asset") if given and APT in given.coins else None


def wanted(call: Call, parameter: str, given: Unit | None) -> Unit | None:
    """The unit that a parameter counts in, if it is known."""
    known = (rule(call, parameter) for rule in _rules())
    return next(filter(None, known), None) or _by_convention(call, parameter, given)
