"""The functions that are not Move's: a few of our own, and those that packages add."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from importlib import metadata

import attrs

from move_emu.chain import Chain, derived
from move_emu.chain.accounts import Account
from move_emu.errors import InputError
from move_emu.scenario import units, values
from move_emu.vm.receipt import Failure

GROUP = "move_emu.scenario_functions"

Function = Callable[..., object]


def _length(_: Chain, vector: object) -> int:
    if not isinstance(vector, list | bytes | str):
        raise InputError(f"{values.show(vector)} is not a vector.")
    return len(vector)


def _named(chain: Chain, prefix: object, number: object) -> Account:
    if not isinstance(prefix, str) or not prefix.isidentifier():
        raise InputError(f'expected a name in quotes, such as "trader", not {values.show(prefix)}.')
    if isinstance(number, units.Nominal):
        raise InputError(f"expected a plain number, not {number.unit}.")
    return chain.account(f"{prefix}{values.whole(number)}")


def _object_address(chain: Chain, creator: object, seed: object) -> object:
    return chain.object_address(values.address(creator), values.seed(seed))


def _resource_address(_: Chain, creator: object, seed: object) -> object:
    return derived.resource_address(values.address(creator), derived.seed_bytes(values.seed(seed)))


def _code_object_address(chain: Chain, owner: object) -> object:
    address = values.address(owner)
    return derived.code_object_address(address, chain.sequence_number(address))


_BUILT_IN: dict[str, Function] = {
    "len": _length,
    "named": _named,
    "object_address": _object_address,
    "resource_address": _resource_address,
    "code_object_address": _code_object_address,
}


@functools.cache
def _points() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=GROUP)}


def known() -> list[str]:
    return [*_BUILT_IN, *_points()]


@functools.cache
def find(name: str) -> Function | None:
    if name in _BUILT_IN or name not in _points():
        return _BUILT_IN.get(name)
    point = _points()[name]
    try:
        function: Function = point.load()
    except Exception as error:
        raise InputError(f"cannot load {name} from {point.value}: {error!r}") from error
    return function


def _to_python(value: object) -> object:
    if isinstance(value, list):
        return list(map(_to_python, value))
    if not isinstance(value, values.Amount):
        return value
    nominal = units.Nominal(value.nominal)
    nominal.unit = units.amount_of(value.coin.tag)
    return nominal


def _from_python(value: object) -> object:
    if isinstance(value, Account):
        return value.address
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)  # type: ignore[arg-type]
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {name: _from_python(field) for name, field in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_from_python, value))
    if value is not None and not isinstance(value, int | Decimal | str | bytes):
        raise InputError(f"it returned a {type(value).__name__}, which scenarios do not have.")
    return value


@functools.cache
def _signature(function: Function) -> inspect.Signature:
    return inspect.signature(function)


def call(name: str, function: Function, chain: Chain, arguments: Sequence[object]) -> object:
    try:
        _signature(function).bind(chain, *arguments)
    except TypeError:
        parameters = ", ".join(list(_signature(function).parameters)[1:])
        raise InputError(f"{name} takes ({parameters}), not {len(arguments)} arguments.") from None
    try:
        return _from_python(function(chain, *map(_to_python, arguments)))
    except Failure as failure:
        raise values.Absent(f"{name} failed: {failure}") from None
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError(f"{name}: {error}") from error
