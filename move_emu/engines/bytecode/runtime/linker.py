"""Binds translated functions to one chain and one meter, as they are first called."""

import builtins
import collections
import functools
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

from move_emu.engines.bytecode import natives
from move_emu.engines.bytecode.binary.definitions import FunctionHandle
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token, is_special
from move_emu.engines.bytecode.loader import Loader, link_problem
from move_emu.engines.bytecode.natives.call import Native, NativeCall
from move_emu.engines.bytecode.runtime import comparing, dynamic, errors, replacing, storage
from move_emu.engines.bytecode.runtime.edits import Edits
from move_emu.engines.bytecode.runtime.meters import CodeMeter
from move_emu.engines.bytecode.runtime.routines import ROUTINE, Place, Routine
from move_emu.engines.bytecode.runtime.watching import Watch
from move_emu.engines.bytecode.translator.cache import Translations
from move_emu.engines.bytecode.translator.output import Link
from move_emu.engines.bytecode.translator.passes import Passes
from move_emu.move.address import Address
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.engine import Imprecise
from move_emu.vm.release import Release
from move_emu.vm.state import Slot


def _signed_div(left: int, right: int, high: int) -> int:
    """Rounds toward zero. The lowest number of a type cannot be divided by -1."""
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    if quotient > high:
        raise errors.ChargedFault("ARITHMETIC_ERROR")
    return quotient


def _signed_mod(left: int, right: int, high: int) -> int:
    return left - right * _signed_div(left, right, high)


def _native(routine: Routine, release: Release) -> Native:
    module, name = routine.module.id, routine.function.handle.name
    native = natives.find(module, name)
    if native is None:
        if not is_special(module[0]):
            raise routine.module.error(f"{name} is native, as only the framework's may be")
        is_instruction = natives.is_instruction(module, name)
        why = "it is an instruction" if is_instruction else "it is newer than this release"
        raise errors.MissingNativeError(
            f"the native function {routine.name} is not supported: {why}."
        )
    if not release.has_native(module[1], name):
        raise errors.MissingNativeError(
            f"the native function {routine.name} is newer than this network's VM. "
            "Use the network mainnet, or an older framework."
        )
    return native


class Linker:
    def __init__(
        self,
        loader: Loader,
        meter: CodeMeter,
        passes: Passes,
        watch: Watch,
        replaced: frozenset[str],
    ) -> None:
        """`replaced` has the path of each function for which the scene has results."""
        self.loader = loader
        self.meter = meter
        self._watch, self._replaced = watch, replaced
        session = meter.session
        self._schedule = session.meter.schedule
        self._translations = Translations(loader, self._schedule, passes, watch.hooks)
        self._routines: dict[tuple[ModuleId, str, tuple[Token, ...]], Routine] = {}
        self._bound: dict[Link, Any] = {}
        self._found: dict[Token, dict[Address, Slot]] = collections.defaultdict(dict)
        self._globals = {
            "__builtins__": builtins,
            "m": meter,
            "paid": meter.paid,
            "loaded": meter.loaded,
            "log": session.state.journal.append,
            "touch": watch.touch,
            "watch": watch,
            "stepped": watch.stepped,
            "store": session.replace,
            "take": session.take,
            "signed_div": _signed_div,
            "signed_mod": _signed_mod,
            "Imprecise": Imprecise,
            "MoveAbort": errors.MoveAbort,
            "abort_with_message": errors.abort_with_message,
            "fault": Fault,
            "refusal": Refusal,
            "charged_fault": errors.ChargedFault,
        }

    def routine(self, module: ModuleId, name: str, types: tuple[Token, ...]) -> Routine:
        routine = self._routines.get((module, name, types))
        if routine is None:
            routine = self.routine_in(self.loader.module(module), name, types)
            self._routines[module, name, types] = routine
        return routine

    def routine_in(self, module: Module, name: str, types: tuple[Token, ...]) -> Routine:
        """For a script, which the loader does not hold."""
        self.loader.verified(module)
        function = module.functions.get(name) or self.loader.function(module.id, name)[1]
        kinds = tuple(map(self.loader.type, types))
        return Routine(module, function, kinds, self.loader, self._schedule, self._define)

    def dispatch(self, routine: Routine, depth: int, arguments: Sequence[Any]) -> Any:
        self.meter.prepay(-routine.locals_price)
        return dynamic.call(self.meter, routine, depth, arguments, locks=True)

    def _define(self, routine: Routine) -> Callable[..., Any]:
        if routine.name in self._replaced:
            return replacing.wrap(self.meter, routine, self._translate)
        return self._translate(routine)

    def _translate(self, routine: Routine) -> Callable[..., Any]:
        if not routine.function.code:
            _native(routine, self.loader.release)  # Refuses one that we lack.
        translation = self._translations.get(routine)
        routine.sites = translation.sites
        routine.locals, routine.operands = translation.locals, translation.operands
        others = (self.loader.module(id_) for id_, _ in translation.modules[1:])
        routine.modules = [routine.module, *others]
        namespace = {**self._globals, ROUTINE: routine}
        for name, link in translation.links.items():
            if link[0] in ("module", "site", "constant", "found"):
                namespace[name] = self._bind(link)
            elif link[0] in ("branch", "comparison"):
                kind, module, function, offset, *details = link
                place = Place(routine.modules[module], function, offset)
                namespace[name] = self._watch.bind(kind, place, *details)
            else:
                namespace[name] = self._bound.get(link) or self._stand_in(namespace, name, link)
        # A copy, as Python specializes code for one set of globals. Profilers show the name.
        return FunctionType(translation.code.replace(co_name=routine.name), namespace)

    def _stand_in(self, namespace: dict[str, Any], name: str, link: Link) -> Callable[..., Any]:
        """Binds a link when it is first called, so that what never runs is never loaded."""

        def first_call(*arguments: Any) -> Any:
            function = namespace[name] = self._bind(link)
            return function(*arguments)

        return first_call

    def _bind(self, link: Link) -> Any:
        if link not in self._bound:
            self._bound[link] = self._make(link)
        return self._bound[link]

    def _make(self, link: Link) -> Any:
        type_of = self.loader.type
        match link:
            case "module", key:
                return key
            case "site", *_:
                return object()
            case "constant", token, data:
                return type_of(token).decode(data)
            case "call", caller, handle, types:
                return self._callee(caller, handle, types).run
            case "native", module, name, types:
                routine = self.routine(module, name, types)
                return _native(routine, self.loader.release).link(
                    NativeCall(self, routine), *routine.types
                )
            case "pack", caller, handle, types, mask:
                return dynamic.packer(self, self._callee(caller, handle, types), mask)
            case "invoke", token:
                return dynamic.invoker(self, type_of(token))
            case "equal", token:
                return functools.partial(comparing.equal, self.meter.session, type_of(token))
            case "find", token:
                found = self._found[token]
                return storage.finder(self.loader, self.meter, type_of(token), found=found)
            case "found", token:
                return self._found[token].get
            case "edit", token, name:
                return getattr(Edits(self.meter.session, type_of(token)), name)
        operation, token = link
        return getattr(type_of(token), operation)

    def _callee(self, caller: ModuleId, fields: Any, types: tuple[Token, ...]) -> Routine:
        handle = FunctionHandle(*fields)
        module, function = self.loader.function(handle.module, handle.name)
        if problem := link_problem(caller, handle, module, function):
            raise problem
        return self.routine(handle.module, handle.name, types)
