"""Builds a function's arguments from a transaction's bytes, with the chain's checks.

A caller may not forge a struct. So the chain runs a constructor for each: one of the framework's
for the few types that it knows, or the `pack` function of a struct that is declared public.
"""

from collections.abc import Sequence
from typing import Any

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import PACK, PACK_VARIANT, PUBLIC
from move_emu.engines.bytecode.binary.tokens import COPY, FRAMEWORK, KEY, ModuleId
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.errors import MoveAbort
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.vm.features import Feature
from move_emu.vm.release import Release

BAD_SIGNATURE = "INVALID_MAIN_FUNCTION_SIGNATURE"
_BAD_ARGUMENT = "FAILED_TO_DESERIALIZE_ARGUMENT"
_EINVALID_UTF8 = 1
_STRING = (FRAMEWORK, "string", "String")
_CONSTRUCTORS = {
    _STRING: "utf8",
    (FRAMEWORK, "object", "Object"): "address_to_object",
    (FRAMEWORK, "option", "Option"): "from_vec",
    (FRAMEWORK, "fixed_point32", "FixedPoint32"): "create_from_raw_value",
    (FRAMEWORK, "fixed_point64", "FixedPoint64"): "create_from_raw_value",
}


def is_plain(kind: RuntimeType) -> bool:
    """A primitive or vectors of one, which needs no constructor."""
    return is_plain(kind.inner) if kind.kind == "vector" else bool(kind.width)


def is_allowed(kind: RuntimeType, release: Release) -> bool:
    if kind.kind == "vector":
        return is_allowed(kind.inner, release)
    if kind.kind != "struct":
        return bool(kind.width)
    is_public = Feature.PUBLIC_STRUCT_ENUM_ARGS in release and not kind.ability_bits & KEY
    return is_public or kind.token[1:4] in _CONSTRUCTORS


def _refusal(number: int, kind: RuntimeType, error: object) -> Refusal:
    return Refusal(_BAD_ARGUMENT, f"argument {number + 1} is not a {kind}: {error}")


def _is_primitive(kind: RuntimeType) -> bool:
    """Only a view gets this far with a signer, which its caller may then forge."""
    return bool(kind.width) or kind.kind == "signer"


def construct(runner: Runner, kinds: Sequence[RuntimeType], given: Sequence[bytes]) -> list[Any]:
    """The primitives stay bytes, as the chain checks those last, in `decode_primitives`."""
    values: list[Any] = list(given)
    for number, kind in enumerate(kinds):
        if not _is_primitive(kind):
            reader = bcs.Reader(given[number])
            try:
                values[number] = _Builder(runner, reader).read(kind)
                reader.finish()
            except bcs.BcsError as error:
                raise _refusal(number, kind, error) from None
    return values


def decode_primitives(runner: Runner, kinds: Sequence[RuntimeType], values: list[Any]) -> None:
    for number, kind in enumerate(kinds):
        data = values[number]
        if kind.kind == "integer" and len(data) == kind.width:
            values[number] = int.from_bytes(data, "little", signed=kind.signed)
        elif kind.kind == "address" and len(data) == kind.width:
            values[number] = Address(data)
        elif kind.kind == "bool" and data in (b"\0", b"\1"):
            values[number] = data == b"\1"
        elif not _is_primitive(kind):
            runner.meter.load_layout(kind)
        else:
            try:
                values[number] = kind.decode(data)
            except bcs.BcsError as error:
                raise _refusal(number, kind, error) from None


class _Builder:
    """Reads one argument."""

    def __init__(self, runner: Runner, reader: bcs.Reader) -> None:
        self._runner = runner
        self._reader = reader
        self._takes_public = Feature.PUBLIC_STRUCT_ENUM_ARGS in runner.session.release
        self._calls_left = 32 if self._takes_public else 10

    def read(self, kind: RuntimeType) -> Any:
        reader = self._reader
        if is_plain(kind):
            return kind.read(reader)
        if kind.kind == "vector":
            return [self.read(kind.inner) for _ in range(reader.length())]
        if not kind.module:
            raise Refusal(BAD_SIGNATURE, f"a caller cannot supply a {kind}.")
        if not self._calls_left:
            raise reader.error("it needs too many calls of constructors")
        if kind.token[1:4] == _STRING:
            return self._string(kind.module)
        self._calls_left -= 1
        name = _CONSTRUCTORS.get(kind.token[1:4]) or self._pack_function(kind, kind.module)
        return self._call(kind, kind.module, name)

    def _string(self, module: ModuleId) -> Any:
        text = self._reader.blob()
        try:
            text.decode()
        except UnicodeDecodeError:
            self._runner.stack = []
            raise MoveAbort(_EINVALID_UTF8, None, module) from None
        return [bytearray(text)]

    def _pack_function(self, kind: RuntimeType, module: ModuleId) -> str:
        refusal = Refusal(BAD_SIGNATURE, f"{kind} is not a public struct with copy.")
        if not self._takes_public:
            raise refusal
        self._runner.meter.load_module(module)
        definition = kind.definition
        if definition.handle.abilities & (COPY | KEY) != COPY:
            raise refusal
        name = f"pack${definition.handle.name}"
        if definition.is_enum:
            variant = self._reader.variant(len(definition.variants), "variant")
            name += f"${definition.variants[variant].name}"
        function = self._runner.loader.module(module).functions.get(name)
        if not function or function.visibility != PUBLIC:
            raise refusal
        if not (function.handle.has(PACK) or function.handle.has(PACK_VARIANT)):
            raise refusal
        return name

    def _call(self, kind: RuntimeType, module: ModuleId, name: str) -> Any:
        runner = self._runner
        routine = runner.linker.routine(module, name, tokens.children(kind.token))
        if tokens.substitute_all(routine.function.handle.results, routine.tokens) != (kind.token,):
            raise Refusal(BAD_SIGNATURE, f"{routine.name} does not return a {kind}.")
        routine.check_types()
        values = [self.read(parameter) for parameter in routine.parameters]
        for parameter in routine.parameters:
            runner.meter.load_layout(parameter)
        value = runner.run(routine, values)
        runner.meter.load_layout(kind)
        return value
