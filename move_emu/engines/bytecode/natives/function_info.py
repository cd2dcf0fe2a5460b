"""`0x1::function_info`, and the dispatch to the function that a `FunctionInfo` names."""

from typing import Any

from move_emu.engines.bytecode.binary.definitions import PUBLIC, FunctionDefinition, FunctionHandle
from move_emu.engines.bytecode.binary.rows import IDENTIFIER
from move_emu.engines.bytecode.binary.tokens import ModuleId, module_name
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.move.errors import Fault

EINVALID_IDENTIFIER, EINVALID_FUNCTION, ENOT_LOADED = 1, 2, 4


def _named(call: NativeCall, info: Any) -> tuple[ModuleId, str]:
    address, (module,), (function,) = info
    if not (IDENTIFIER.fullmatch(module) and IDENTIFIER.fullmatch(function)):
        raise call.abort(EINVALID_IDENTIFIER, "String is not a valid Move identifier")
    return (address, module.decode()), function.decode()


def _require_loaded(call: NativeCall, module: ModuleId, code: int) -> None:
    if not call.meter.has_loaded(module):
        name = f"{module[0]}::{module[1]}"
        raise call.abort(code, f"Module {name} is not loaded prior to native dispatch")


def _fits(dispatcher: FunctionHandle, target: FunctionHandle) -> bool:
    """A dispatcher takes what its target does, and then the `FunctionInfo`."""
    wanted = dispatcher.type_parameters, dispatcher.parameters[:-1], dispatcher.results
    return wanted == (target.type_parameters, target.parameters, target.results)


def _check_compatibility(call: NativeCall) -> Linked:
    def definition(side: str, module: ModuleId, name: str) -> FunctionDefinition:
        found = call.loader.find(module) if call.meter.has_loaded(module) else None
        if not found or name not in found.functions:
            path = f"{module[0]}::{module[1]}::{name}"
            raise call.abort(EINVALID_FUNCTION, f"Cannot load {side} function: {path}")
        return found.functions[name]

    def check(dispatcher_info: Any, target_info: Any) -> bool:
        module, name = _named(call, target_info)
        _require_loaded(call, module, EINVALID_FUNCTION)
        target = definition("RHS", module, name)
        home, name = _named(call, dispatcher_info)
        dispatcher = definition("LHS", home, name).handle
        if not dispatcher.parameters:
            path = f"{home[0]}::{home[1]}::{name}"
            message = f"Expected LHS function {path} to have 1 or more parameters"
            raise call.abort(EINVALID_FUNCTION, message)
        callable_ = target.visibility == PUBLIC and bool(target.code) and module != home
        return callable_ and _fits(dispatcher, target.handle)

    return check


def _is_identifier(call: NativeCall) -> Linked:
    base = call.price("aptos_framework.function_info.is_identifier.base")
    per_byte = call.price("aptos_framework.function_info.is_identifier.per_byte")

    def is_identifier(text: bytearray) -> bool:
        call.charge(base + per_byte * len(text))
        return bool(IDENTIFIER.fullmatch(text))

    return is_identifier


def _load_function(call: NativeCall) -> Linked:
    return lambda info: call.meter.load_module(_named(call, info)[0])


def dispatcher(parameter: str) -> Native:
    """A native that passes its other arguments to the function that its last one names."""
    return Native(lambda call, *_: _link_dispatch(call, call.price(parameter)), dispatches=True)


def _link_dispatch(call: NativeCall, price: int) -> Linked:
    def dispatch(depth: int, *arguments: Any) -> Any:
        module, name = _named(call, arguments[-1])
        _require_loaded(call, module, ENOT_LOADED)
        call.charge(price)
        target = call.loader.function(module, name)[1]
        if not _fits(call.routine.function.handle, target.handle) or target.visibility != PUBLIC:
            detail = f"{module_name(module)}::{name} has the wrong type for this dispatch"
            raise Fault("RUNTIME_DISPATCH_ERROR", detail)
        routine = call.runtime.routine(module, name, call.routine.tokens)
        return call.runtime.dispatch(routine, depth, arguments[:-1])

    return dispatch


NATIVES = {
    "check_dispatch_type_compatibility_impl": Native(
        _check_compatibility,
        "aptos_framework.function_info.check_dispatch_type_compatibility_impl.base",
    ),
    "is_identifier": Native(_is_identifier),
    "load_function_impl": Native(
        _load_function, "aptos_framework.function_info.load_function.base"
    ),
}
