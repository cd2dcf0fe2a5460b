"""Enters the VM: runs one function under the right meter, and locates whatever stops it."""

import sys
import traceback
from collections.abc import Sequence
from typing import Any

from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK, Token
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.errors import (
    METERED,
    ChargedFault,
    MissingNativeError,
    MoveAbort,
    NativeFault,
    PlacedRefusal,
)
from move_emu.engines.bytecode.runtime.linker import Linker
from move_emu.engines.bytecode.runtime.meters import BlockMeter, CodeMeter
from move_emu.engines.bytecode.runtime.routines import Place, Routine, running
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.runtime.step_meter import StepMeter
from move_emu.engines.bytecode.runtime.watching import Watch
from move_emu.engines.bytecode.translator.passes import Passes
from move_emu.engines.rules import PYTHON_FRAMES
from move_emu.move.errors import Fault, Halt, InputError, Refusal
from move_emu.vm.engine import Imprecise
from move_emu.vm.observer import Observer
from move_emu.vm.stack import stack_text


def _in_native(reason: Halt, native: Routine) -> Halt:
    if isinstance(reason, Fault) and not isinstance(reason, NativeFault):
        return NativeFault(reason, native.module.id, native.function.handle.name)
    if isinstance(reason, Refusal) and reason.status in METERED:
        return PlacedRefusal(reason, native.module.id)
    return reason


class Runner:
    def __init__(self, session: BytecodeSession, passes: Passes) -> None:
        self.session = session
        self.passes = passes
        self._unwatched = self._watch = self._watch_of_paid = Watch(session)
        self._is_stepwise = False
        self.blocks, self.steps = BlockMeter(session), StepMeter(session, self._watch)
        self.meter: CodeMeter = self.blocks
        self.stack: list[Place] = []
        """Where each function stood when the last run stopped, outermost first."""
        self.loaders: list[Loader] = []
        """Each new loader is added, as one transaction may see the code change."""
        self._code_edits = -1
        self._loader: Loader | None = None
        self._linkers: dict[tuple[CodeMeter, Watch, frozenset[str]], Linker] = {}
        self._replaced: frozenset[str] = frozenset()
        sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_FRAMES))

    @property
    def loader(self) -> Loader:
        """For the code and the release that are in force now."""
        session, loader = self.session, self._loader
        edits = session.state.code_edits
        if loader and edits == self._code_edits and loader.release is session.release:
            return loader
        self._code_edits = edits
        release = session.current_release()
        if not (loader and loader.release == release and loader.is_current()):
            loader = self._loader = Loader(session.state, session.meter.schedule, release)
            self.loaders.append(loader)
            self._linkers = {}
        loader.release = release  # It may be an equal one, and `is` is quicker.
        return loader

    @property
    def linker(self) -> Linker:
        """For that code, and the present meter, observers and replaced functions."""
        loader, key = self.loader, (self.meter, self._watch, self._replaced)
        if key not in self._linkers:
            # A caller that had inlined a function would never meet its replacement.
            inline = self.passes.inline and not self._replaced
            passes = self.passes._replace(blocks=not self.meter.stepwise, inline=inline)
            self._linkers[key] = Linker(loader, self.meter, passes, self._watch, self._replaced)
        return self._linkers[key]

    def begin(self, stepwise: bool, observers: list[Observer]) -> None:
        """A run starts. Its paid code is watched, and under the step meter if either needs that."""
        watch = self._watch_of_paid
        if observers or watch.observers:
            watch.begin()
            if not watch.is_of(observers):
                watch = Watch(self.session, observers) if observers else self._unwatched
                self._watch_of_paid = self.steps.watch = watch
                kept = (key for key in self._linkers if key[1] is self._unwatched)
                self._linkers = {key: self._linkers[key] for key in kept}
        self._is_stepwise = stepwise or watch.stepwise
        self.stack, self.loaders = [], []
        replacements = self.session.state.scene.replacements
        if replacements or self._replaced:
            self._replaced = frozenset(each.function.path for each in replacements)
        self.loader.effort.spent = 0
        self.blocks.begin()
        if self._is_stepwise:
            self.steps.begin()
        self.resume()

    def resume(self, paid: bool = False) -> None:
        """Code is about to run: that which the sender pays for, or else such as a prologue."""
        self.meter = self.steps if paid and self._is_stepwise else self.blocks
        self._watch = self._watch_of_paid if paid else self._unwatched
        self.session.touch = self._watch.touch
        self.meter.resume()

    def framework(self, path: str, *arguments: Any, types: tuple[Token, ...] = ()) -> Any:
        """Call `module::function` at 0x1, whatever its visibility."""
        module, _, name = path.partition("::")
        return self.run(self.linker.routine((FRAMEWORK, module), name, types), arguments)

    def run(self, routine: Routine, arguments: Sequence[Any]) -> Any:
        meter = self.meter
        meter.enter_vm()
        meter.prepay(-routine.locals_price)
        try:
            result = routine.run(0, *arguments)
        except MissingNativeError as error:
            self._locate(error)
            error.stack, self.stack = stack_text(self.session.locate(self.stack)), []
            raise
        except InputError:
            raise
        except Imprecise as error:
            if not (self.session.is_unit_test and self.blocks.gas > self.blocks.limit):
                raise
            # An endless test would take minutes to reach its bound again, a step at a time.
            self._locate(error)
            self._watch.stop(self.stack)
            raise Refusal("OUT_OF_GAS") from None
        except (Halt, Exception) as error:
            if self._watch.has_raised(error):
                raise
            raise self._stopped(error) from None
        meter.enter_vm()
        return result

    def _locate(self, error: BaseException) -> list[tuple[Routine, int]]:
        frames = running(traceback.walk_tb(error.__traceback__))
        self.stack = [place for routine, line in frames for place in routine.places(line)]
        return frames

    def _stopped(self, error: BaseException) -> BaseException:
        frames = self._locate(error)
        reason = (
            error if isinstance(error, Halt) or not frames else self._from_python(error, frames[-1])
        )
        if self.meter is self.blocks and self.session.metered and isinstance(reason, Halt):
            if not isinstance(reason, MoveAbort | ChargedFault):
                return Imprecise()
            for routine, line in frames:
                gas, memory, _ = routine.sites[line]
                self.blocks.gas += gas
                self.blocks.heap += memory
        if not isinstance(reason, Halt):
            return reason
        if frames and not (innermost := frames[-1][0]).function.code:
            reason = _in_native(reason, innermost)
        self._watch.stop(self.stack)
        return reason.with_traceback(None)

    def _from_python(self, error: BaseException, frame: tuple[Routine, int]) -> BaseException:
        """Translated code lets Python find bad indexes and divisions by zero."""
        routine, line = frame
        instruction, place = "", routine.name
        for module, function, offset in routine.places(line)[-1:]:
            instruction = module.functions[function].code[offset][0]
            place = f"{module}::{function}, at offset {offset},"
        if isinstance(error, IndexError) and instruction.startswith("Vec"):
            return ChargedFault("VECTOR_OPERATION_ERROR", "the vector has no such element")
        if isinstance(error, ZeroDivisionError) and instruction in ("Div", "Mod"):
            return ChargedFault("ARITHMETIC_ERROR", "division by zero")
        if isinstance(error, OSError):
            return error
        return MalformedCodeError(
            f"{place} cannot go on ({error!r:.200}). "
            "Either a native is declared with other types than it has, or the fault is ours."
        )
