"""Fits the arguments of a call from Python to a function's parameters."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from move_emu.errors import InputError, suggest
from move_emu.move.structs import VARIANT, StructType
from move_emu.move.types import ADDRESS, SIGNER, Type, Vector, make_signer

Parameters = Mapping[str, Type]


def by_name(
    function: str,
    parameters: Parameters,
    given: Sequence[object],
    named: Mapping[str, Any],
    options: frozenset[str] = frozenset(),
) -> tuple[Sequence[object], dict[str, Any]]:
    """The arguments in the function's order, and the rest of `named`, which are `options`."""
    names, rest = list(parameters), dict(named)
    wanted = names[len(given) :]
    found = [*given, *(rest.pop(name) for name in wanted if name in rest)]
    for name in sorted(rest.keys() - options):
        if name in parameters:
            raise InputError(f"{function} is given {name} twice.")
        hint = suggest(name, [*wanted, *options])
        if wanted and names[-1].removeprefix("arg").isdigit():
            hint = " Its parameters have no names, as its source map is not at hand."
        what = "parameter or option" if wanted and options else "option" if options else "parameter"
        raise InputError(f"there is no {what} {name}.{hint}")
    if len(given) < len(found) < len(names):
        missing = ", ".join(name for name in wanted if name not in named)
        raise InputError(f"{function} also needs {missing}.")
    return found, rest


def _resolve(kind: Type, value: Any, account: Callable[[str], object]) -> object:
    """With an address for each name of an account, however deep it is."""
    if kind is SIGNER:
        return make_signer(ADDRESS.coerce(_resolve(ADDRESS, value, account)))
    if kind is ADDRESS or (isinstance(kind, StructType) and kind.is_object):
        value = value.get("inner", value) if isinstance(value, Mapping) else value
        return account(value) if isinstance(value, str) else value
    if isinstance(kind, Vector) and isinstance(value, list | tuple):
        return [_resolve(kind.element, element, account) for element in value]
    if not isinstance(kind, StructType) or value is None:
        return value
    if kind.is_option and not (isinstance(value, Mapping) and "vec" in value):
        return _resolve(kind.arguments[0], value, account)
    if not isinstance(value, Mapping):
        return value
    if kind.is_enum and len(value) == 1:
        ((name, inner),) = value.items()
        if name in kind.variants and isinstance(inner, Mapping):  # As a request to a node has it.
            value = {VARIANT: name, **inner}
    fields = kind.variants.get(str(value.get(VARIANT)), {}) if kind.is_enum else kind.fields
    return {n: _resolve(fields[n], v, account) if n in fields else v for n, v in value.items()}


def encode_value(kind: Type, value: object, account: Callable[[str], object]) -> bytes:
    plain = value if type(value) is int and kind is not SIGNER else _resolve(kind, value, account)
    return bytes(kind.encode(kind.coerce(plain)))


def encode(
    function: str, parameters: Parameters, given: Sequence[object], account: Callable[[str], object]
) -> tuple[bytes, ...]:
    """`account` gives what a string stands for where an address belongs."""
    if len(given) != len(parameters):
        listed = ", ".join(f"{parameter}: {kind}" for parameter, kind in parameters.items())
        raise InputError(
            f"{function} takes {len(parameters)} arguments ({listed}), not {len(given)}."
        )
    encoded = []
    for (parameter, kind), value in zip(parameters.items(), given, strict=True):
        try:
            encoded.append(encode_value(kind, value, account))
        except InputError as error:
            raise InputError(f"{function}, argument {parameter}: {error}") from None
    return tuple(encoded)
