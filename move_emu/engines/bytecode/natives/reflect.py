"""`0x1::reflect`: a function value from a function's name."""

from typing import Any

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import PUBLIC, FunctionDefinition
from move_emu.engines.bytecode.binary.rows import IDENTIFIER
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.publishing.events import RESTRICTED
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.vm.unrecorded import Unrecorded

OK, ERR = range(2)
INVALID_IDENTIFIER, NOT_FOUND, NOT_ACCESSIBLE, INCOMPATIBLE_TYPE, NOT_INSTANTIATED = range(5)


def _find(call: NativeCall, module: ModuleId, name: str) -> FunctionDefinition | None:
    try:
        call.meter.load_module(module)
    except Refusal as refusal:
        if refusal.status != "LINKER_ERROR":
            raise
    found = call.loader.find(module)
    return found.functions.get(name) if found else None


def _instantiate(
    call: NativeCall, function: FunctionDefinition, wanted: RuntimeType
) -> list[RuntimeType] | int:
    """The type arguments that give `function` the `wanted` type, or why there are none."""
    handle = function.handle
    bound: dict[int, Token] = {}
    if wanted.kind != "function":
        return INCOMPATIBLE_TYPE
    parameters, results, _ = tokens.function_type(wanted.token)
    if not (
        tokens.match_all(handle.parameters, parameters, bound)
        and tokens.match_all(handle.results, results, bound)
    ):
        return INCOMPATIBLE_TYPE
    if len(bound) < len(handle.type_parameters):
        return NOT_INSTANTIATED
    types = [call.loader.type(bound[index]) for index in sorted(bound)]
    for abilities, kind in zip(handle.type_parameters, types, strict=True):
        if abilities & ~kind.ability_bits or kind.kind in ("&", "&mut"):
            return INCOMPATIBLE_TYPE
    return types


def _resolve(call: NativeCall, wanted: RuntimeType) -> Linked:
    def resolve(address: Address, module_name: Any, function_name: Any) -> list[Any]:
        call.session.rely_on(Unrecorded.REFLECTION)
        if not (IDENTIFIER.fullmatch(module_name[0]) and IDENTIFIER.fullmatch(function_name[0])):
            return [ERR, [INVALID_IDENTIFIER]]
        module, name = (address, module_name[0].decode()), function_name[0].decode()
        if (module, name) in RESTRICTED and call.session.release.restricts_functions:
            return [ERR, [NOT_ACCESSIBLE]]
        function = _find(call, module, name)
        if not function or function.visibility != PUBLIC:
            return [ERR, [NOT_ACCESSIBLE if function else NOT_FOUND]]
        types = _instantiate(call, function, wanted)
        if isinstance(types, int):
            return [ERR, [types]]
        for kind in types:
            kind.checked_tag()
        arguments = tuple(kind.token for kind in types)
        size = call.loader.function_sizes.of(arguments)
        return [OK, Closure(module, name, arguments, 0, [], (), call.session.number, size)]

    return resolve


NATIVES = {"native_resolve": Native(_resolve, "aptos_framework.reflect.resolve_base")}
