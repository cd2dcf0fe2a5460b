"""Loads and calls what a transaction or a view names, checked in the chain's order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from move_emu.engines.bytecode import arguments, invoking
from move_emu.engines.bytecode.arguments import BAD_SIGNATURE
from move_emu.engines.bytecode.binary import metadata, tokens
from move_emu.engines.bytecode.binary.definitions import PUBLIC
from move_emu.engines.bytecode.binary.module import Module, read_script
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.publishing import attributes
from move_emu.engines.bytecode.publishing.bundle import deserialize
from move_emu.engines.bytecode.publishing.events import RESTRICTED
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.errors import MoveAbort
from move_emu.engines.bytecode.runtime.linker import Linker
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.values.tags import to_token
from move_emu.engines.bytecode.values.types import RuntimeType, module_key
from move_emu.engines.bytecode.verifier import linking
from move_emu.move.errors import Fault, Refusal
from move_emu.move.tags import TypeTag
from move_emu.vm.features import Feature
from move_emu.vm.invocation import Encoded, Returned
from move_emu.vm.keys import StateKey
from move_emu.vm.payloads import Payload


class _Loaded(NamedTuple):
    linker: Linker
    routine: Routine
    keys: tuple[bytes, ...]
    """Of the modules that loading it is charged for."""
    signers: int
    is_unbiasable: bool
    """It may draw random numbers, as no caller can see them and then abort."""
    supplied: list[RuntimeType]
    """Its parameters after the signers."""
    structured: list[RuntimeType]
    """Those of them that are not primitives."""


class Calls:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._session = runner.session
        self._loaded: dict[tuple[TypeTag, bytes], _Loaded] = {}

    def _load(self, function: TypeTag, script: bytes = b"") -> _Loaded:
        linker, meter = self._runner.linker, self._runner.meter
        loaded = self._loaded.get((function, script))
        if loaded and loaded.linker is linker:
            for key in loaded.keys:
                meter.load(key)
            return loaded
        needed: list[ModuleId] = []

        def charge(module: ModuleId) -> None:
            if not linker.loader.find(module):
                self._session.remember(self._session.state.slot(StateKey.module(*module)))
                linker.loader.module(module)
            meter.load_module(module)
            linker.loader.verified(linker.loader.module(module))
            needed.append(module)

        if function.address:
            charge(id_ := (function.address, function.module))
            module, name = linker.loader.function(id_, function.name)[0], function.name
        else:
            module, name = deserialize(lambda: read_script(script), self._session.release), "main"
            for dependency in linker.loader.verified(module, is_stored=False).dependencies:
                charge(dependency)
            _check_script(self._session, linker.loader, module)
        types = tuple(map(to_token, function.arguments))
        for token in types:
            linker.loader.checked_type(token, charge)
        make = linker.routine_in if script else lambda _, *rest: linker.routine(module.id, *rest)
        routine = make(module, name, types)
        routine.check_types()
        definition = routine.function
        random = metadata.RANDOMNESS in module.metadata.functions.get(name, {})
        if len(self._loaded) > 4096:
            self._loaded.clear()
        signers = sum(token in tokens.SIGNER_TOKENS for token in definition.handle.parameters)
        supplied = routine.parameters[signers:]
        loaded = self._loaded[function, script] = _Loaded(
            linker,
            routine,
            tuple(module_key(id_) for id_ in needed if not tokens.is_special(id_[0])),
            signers,
            random and definition.visibility != PUBLIC,
            supplied,
            [kind for kind in supplied if not kind.width],
        )
        return loaded

    def entry(self, payload: Payload, signers: Sequence[Any]) -> None:
        """Run an entry function or a script."""
        runner, release, script = self._runner, self._session.release, payload.script
        serialized = script and "serialized" in script.kinds
        if serialized and Feature.ALLOW_SERIALIZED_SCRIPT_ARGS not in release:
            raise Refusal("FEATURE_UNDER_GATING", "scripts cannot take serialized arguments")
        _, routine, _, count, is_unbiasable, kinds, structured = self._load(
            payload.function, script.code if script else b""
        )
        function, name = routine.function, routine.name
        if not function.code:
            raise Refusal("USER_DEFINED_NATIVE_NOT_ALLOWED", f"{name} is a native function.")
        self._session.notes["unbiasable"] = is_unbiasable
        if function.handle.results or (
            structured and not all(arguments.is_allowed(kind, release) for kind in structured)
        ):
            raise Refusal(BAD_SIGNATURE, f"{name} is not an entry function.")
        if len(kinds) != len(payload.arguments):
            detail = f"{name} takes {len(kinds)} arguments, not {len(payload.arguments)}."
            raise Refusal("NUMBER_OF_ARGUMENTS_MISMATCH", detail)
        if count and count != len(signers):
            detail = f"{name} takes {count} signers, not {len(signers)}."
            raise Refusal("NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH", detail)
        given = payload.arguments
        values = arguments.construct(runner, kinds, given) if structured else list(given)
        if not function.is_entry:
            status = "EXECUTE_ENTRY_FUNCTION_CALLED_ON_NON_ENTRY_FUNCTION"
            raise Refusal(status, f"{name} is not an entry function.")
        arguments.decode_primitives(runner, kinds, values)
        runner.run(routine, [*map(list, signers[:count]), *values])

    def view(self, function: TypeTag, given: Sequence[bytes]) -> list[Encoded]:
        runner, routine = self._runner, self._load(function).routine
        kinds = routine.parameters
        if not routine.module.metadata.is_view(function.name) or not routine.results:
            raise Refusal(BAD_SIGNATURE, f"{routine.name} is not a view function.")
        if len(kinds) != len(given):
            raise Refusal(BAD_SIGNATURE, f"{routine.name} takes {len(kinds)} arguments.")
        try:
            values = arguments.construct(runner, kinds, given)
        except MoveAbort as abort:  # A node keeps only the status.
            raise Refusal(
                "ABORTED", f"an argument's constructor aborted: {abort.code:#x}"
            ) from None
        except Fault as fault:
            raise Refusal(fault.status, fault.detail) from None
        arguments.decode_primitives(runner, kinds, values)
        return invoking.encode_results(runner, routine, runner.run(routine, values))

    def invoke(self, function: TypeTag, given: Sequence[bytes]) -> Returned:
        routine = self._load(function).routine
        self._session.notes["unbiasable"] = True  # Or nothing that draws could be called.
        return invoking.invoke(self._runner, routine, given)


def _check_script(session: BytecodeSession, loader: Loader, script: Module) -> None:
    linking.check(script, loader.module)
    attributes.check_stable([script], session.state)
    if any(handle[:2] in RESTRICTED for handle in script.function_handles):
        raise Refusal(
            "INVALID_OPERATION_IN_SCRIPT", "a script cannot emit events, or initialize a module."
        )
