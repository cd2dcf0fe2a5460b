"""Fits a call's arguments to the parameters of a Move function."""

from collections.abc import Callable, Mapping

from move_emu.chain.genesis import APT
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address
from move_emu.move.structs import VARIANT, SpelledOption, StructType
from move_emu.move.types import (
    ADDRESS,
    PRIMITIVES,
    SIGNER,
    Bytes,
    Integer,
    String,
    Type,
    Vector,
    vector_of,
)
from move_emu.scenario import units, values
from move_emu.scenario.source import Mistake
from move_emu.scenario.syntax import Call, Field, Node

UnitOf = Callable[[units.Unit | None], units.Unit | None]
"""From the unit that an argument has, the one that its parameter wants."""

ACCOUNT_TERMS: dict[str, Type] = {
    **dict.fromkeys(("sponsor", "multisig", "sender"), ADDRESS),
    "signers": vector_of(ADDRESS),
}
_TERM_UNITS = {
    "max_gas": units.GAS_UNITS,
    "gas_price": units.amount_of(APT),
    "expiration": units.SECONDS,
}


def match(call: Call, function: str, parameters: Mapping[str, Type]) -> dict[str, Node]:
    """The argument of each parameter, in the function's order."""
    names = list(parameters)
    given: dict[str, Node] = {}
    for position, node in enumerate(call.arguments[: len(names)]):
        name = node.name if isinstance(node, Field) else names[position]
        if name not in parameters:
            raise Mistake(node.at, f"{function} has no parameter {name}.{suggest(name, names)}")
        if name in given:
            raise Mistake(node.at, f"{name} is given twice.")
        given[name] = node.value if isinstance(node, Field) else node
    if len(call.arguments) != len(names):
        listed = ", ".join(f"{name}: {kind}" for name, kind in parameters.items())
        message = f"{function} takes {len(names)} arguments ({listed}), not {len(call.arguments)}."
        if len(call.arguments) == len(names) + 1:
            message += " The sender is not one of them."
        raise Mistake(call.at, message)
    return {name: given[name] for name in names}


def takes_address(kind: Type) -> bool:
    return kind in (ADDRESS, SIGNER) or (isinstance(kind, StructType) and kind.is_object)


def convert(value: object, kind: Type, unit: UnitOf) -> object:
    """`value` as `Chain` takes an argument of this type."""
    if takes_address(kind):
        return values.address(value)
    if isinstance(kind, Integer):
        is_bare = type(value) in (int, values.Hex)
        return kind.coerce(values.whole(value, None if is_bare else unit(values.unit_of(value))))
    if isinstance(kind, StructType) and kind.is_option:
        held = [] if value is None else [value]
        if isinstance(value, SpelledOption):
            held = value["vec"]
        return {"vec": [convert(each, kind.arguments[0], unit) for each in held]}
    if isinstance(value, dict) and isinstance(kind, StructType):
        fields = kind.variants.get(str(value.get(VARIANT)), {}) if kind.is_enum else kind.fields
        value = {
            name: convert(held, fields[name], lambda _: None) if name in fields else held
            for name, held in value.items()
        }
    if isinstance(value, list) and isinstance(kind, Bytes | Vector):
        return [convert(element, kind.arguments[0], unit) for element in value]
    if isinstance(kind, String) and isinstance(value, bytes) and not isinstance(value, Address):
        value = value.decode(errors="surrogateescape")
    if isinstance(kind, Bytes) and not isinstance(value, bytes):
        raise InputError(f'expected bytes, such as b"text" or x"00ff", not {values.show(value)}.')
    # A function type has no class of values, so `coerce` alone judges one.
    python = getattr(kind, "python", object)
    if not isinstance(kind, StructType | Bytes) and not isinstance(value, python):
        raise InputError(f"expected a {kind}, not {values.show(value)}.")
    kind.coerce(value)
    return value


def term_reader(option: str) -> Callable[[object], object]:
    """Converts the value of one of a transaction's options."""
    kind = ACCOUNT_TERMS.get(option, PRIMITIVES["u64"])
    return lambda value: convert(value, kind, lambda _: _TERM_UNITS.get(option, units.PLAIN))
