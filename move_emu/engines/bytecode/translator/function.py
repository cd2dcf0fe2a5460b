"""Translates one function: its frame, its returns, and the frames of those inlined into it."""

from move_emu.engines.bytecode import natives
from move_emu.engines.bytecode.binary.definitions import MODULE_LOCK
from move_emu.engines.bytecode.loader import TOO_MANY_NODES, Loader
from move_emu.engines.bytecode.runtime.meters import MAX_OPERANDS
from move_emu.engines.bytecode.runtime.routines import (
    Frames,
    Routine,
    price_per_local,
)
from move_emu.engines.bytecode.translator import native_calls
from move_emu.engines.bytecode.translator.context import Context, Frame, UnreachableError
from move_emu.engines.bytecode.translator.flow import flow_of
from move_emu.engines.bytecode.translator.hooks import Hooks
from move_emu.engines.bytecode.translator.operands import (
    CONTENTS,
    Local,
    Operand,
    parts_of,
    variables,
)
from move_emu.engines.bytecode.translator.output import Line, Translation, render
from move_emu.engines.bytecode.translator.passes import Passes
from move_emu.engines.bytecode.translator.structuring import Dispatcher, Structurer
from move_emu.engines.bytecode.values import expressions
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import module_key
from move_emu.gas.schedule import Schedule
from move_emu.move.errors import Fault, UnsupportedError

_SHORT = 500
"""In instructions. A longer function checks the gas as it returns, even if it calls nothing."""


class _Translator(Context):
    def lines(self, frame: Frame) -> list[Line]:
        self.modules[frame.module.id] = frame.module
        self._entered: set[bytes] = set()
        if not frame.function.code:
            return self._native_lines(frame)
        try:
            parameters = self._enter(frame, None)
        except Fault as fault:
            return self._refuse_frame(fault)
        flow = flow_of(frame.function)
        layout = Structurer if self.passes.structure else Dispatcher
        layout(self, flow, self._return).write()
        guards = [] if self.gas.stepwise else self._guards(frame)
        header = Line(f"def run({', '.join(['d', *parameters])}):")
        return [header, *render([*map(Line, guards), *self.out.statements])]

    def _native_lines(self, frame: Frame) -> list[Line]:
        handle = frame.function.handle
        native = natives.find(frame.module.id, handle.name)
        assert native, "The linker has looked for it."
        self.frames.append(frame)
        for kind in map(self.type, handle.parameters):
            frame.locals.append(Local(kind, variables(kind, self.out.number(), "v"), 0))
        arguments = [local.operand() for local in frame.locals]
        self.gas.enter(0)
        self.watch.enter()
        native_calls.release_arguments(self, arguments)
        results = [self.type(token) for token in handle.results]
        native_calls.call(self, native, handle, frame.types, arguments, results)
        self._leave(self.stack)
        header = Line(f"def run({', '.join(['d', *parts_of(arguments)])}):")
        return [header, *render(self.out.statements)]

    def _refuse_frame(self, fault: Fault) -> list[Line]:
        """The type of a local is over the limits. The VM names no place if it is too deep."""
        frame = self.frame
        self.gas.enter(0)
        self.watch.enter()
        self.charge_refused_types(frame.function.locals[: len(frame.locals) + 1])
        kind = "fault" if fault.status == TOO_MANY_NODES else "refusal"
        self.out.attempt(f"raise {kind}('{fault.status}')")
        return [Line("def run(d, *_):"), *render(self.out.statements)]

    def _guards(self, frame: Frame) -> list[str]:
        """Leave to the step meter any run that is near a limit of the stack, or under a lock."""
        modules = self.out.link("module", tuple(sorted(self._entered)))
        or_locks = " or m.beneath" if frame.function.handle.has(MODULE_LOCK) else ""
        return [
            f"if d > {MAX_OPERANDS - self.deepest - 1}{or_locks}: raise Imprecise",
            f"if m.locked: m.check_lock({modules})",
        ]

    def _enter(self, frame: Frame, arguments: list[Operand] | None) -> list[str]:
        """Set up the locals, from `arguments` if it is inlined. Returns the parameters' names."""
        function, out = frame.function, self.out
        flow, count = flow_of(function), len(function.handle.parameters)
        self.frames.append(frame)
        self.length += len(function.code)
        self.loader.effort.spend(len(function.code) + len(function.locals))
        self._entered.add(module_key(frame.module.id))
        out.function, out.offset = (
            (list(self.modules).index(frame.module.id), function.handle.name),
            -1,
        )
        if function.handle.restricts_access:
            raise UnsupportedError(
                f"{function.handle.name} has access specifiers, as no network allows."
            )
        for index, token in enumerate(function.locals):
            kind, number = self.type(token), out.number()
            boxed = index in flow.borrowed and not kind.is_container
            once = index >= count and flow.stores[index] == 1 and not self.hooks.frames
            frame.locals.append(Local(kind, variables(kind, number, "v"), 1 << number, boxed, once))
        for index, local in enumerate(frame.locals):
            if index >= count:
                if self.gas.stepwise and local.type.holds_memory:
                    out.write(f"{local.parts[0]} = None")
            elif arguments:
                self._bind(local, arguments[index], bool(flow.stores[index]))
            elif local.boxed:
                out.write(f"{local.parts[0]} = [{local.parts[0]}]")
        self.gas.enter(len(frame.locals) * price_per_local(self.schedule, bool(frame.types)))
        self.watch.enter()
        self.gas.create_types(*(local.type.nodes for local in frame.locals))
        self.gas.entered()
        self.note_height()
        self.watch.branch(frame.module.id, "enters", 0)
        return [name for local in frame.locals[:count] for name in local.parts]

    def _bind(self, local: Local, argument: Operand, is_assigned: bool) -> None:
        if local.boxed:
            self.out.write(f"{local.parts[0]} = [{argument.text}]")
        elif is_assigned:
            self.out.write(f"{', '.join(local.parts)} = {', '.join(argument.parts)}")
        else:
            argument = self.repeatable(argument)
            local.parts, local.bound = argument.parts, argument.bound
            local.reads |= argument.reads & ~CONTENTS

    def _results(self) -> list[Operand]:
        return self.pop_all(len(self.frame.function.handle.results))

    def _return(self) -> bool:
        results = self._results()
        for local in self.frame.locals if self.gas.stepwise else ():
            if local.type.holds_memory:
                size = expressions.abstract_size(local.type, local.operand().text, self)
                memory = expressions.total(size, -UNIT)
                self.out.attempt(f"if {local.parts[0]} is not None: m.release({memory})")
        self._leave(results)
        return False

    def _leave(self, results: list[Operand]) -> None:
        parts = parts_of(map(self.repeatable, results) if self.hooks.frames else results)
        self.gas.leave(self.has_called or len(self.frame.function.code) > _SHORT)
        self.watch.leave(parts)
        self.out.write(f"return {', '.join(parts)}".strip())

    def _return_inlined(self) -> bool:
        frame, results = self.frame, self._results()
        if flow_of(frame.function).returns == 1:
            frame.results = results
            return True
        kinds = [result.type for result in results]
        frame.results = frame.results or [
            Operand(k, variables(k, self.out.number(), "r")) for k in kinds
        ]
        for variable, result in zip(frame.results, results, strict=True):
            self.out.write(f"{', '.join(variable.parts)} = {', '.join(result.parts)}")
        return True

    def inline(self, frame: Frame, arguments: list[Operand]) -> None:
        out, flow = self.out, flow_of(frame.function)
        if len(flow.blocks) > 1:  # The waiting operands cannot be evaluated on one path alone.
            self.before_changing(CONTENTS)
        outer, function, offset = out.outer, out.function, out.offset
        out.outer = (*outer, (*function, offset))
        try:
            self._enter(frame, arguments)
            returns = Structurer(self, flow, self._return_inlined).write()
        except Fault:
            self._resume(outer, function, offset)
            raise
        self._resume(outer, function, offset)
        if not returns:
            raise UnreachableError
        out.owed = self.gas.join(returns)
        self.stack += frame.results

    def _resume(self, outer: Frames, function: tuple[int, str], offset: int) -> None:
        self.frames.pop()
        self.out.outer, self.out.function, self.out.offset = outer, function, offset


def write(
    loader: Loader, schedule: Schedule, passes: Passes, hooks: Hooks, routine: Routine
) -> tuple[list[Line], Context]:
    """The lines of the translation, and the context that holds its links."""
    translator = _Translator(loader, schedule, passes, hooks)
    return translator.lines(Frame(routine.module, routine.function, routine.tokens)), translator


def translate(
    loader: Loader, schedule: Schedule, passes: Passes, hooks: Hooks, routine: Routine
) -> Translation:
    try:
        lines, context = write(loader, schedule, passes, hooks, routine)
        compiled = compile("\n".join(line.text for line in lines), "<move>", "exec")
    except (SyntaxError, RecursionError, MemoryError):  # Python's limits on nesting.
        if not passes.structure:
            raise routine.module.error(f"{routine.name} is too complex to translate") from None
        return translate(loader, schedule, passes._replace(structure=False), hooks, routine)
    watched = context.frame.locals if hooks.frames else []
    return Translation(
        compiled.co_consts[0],
        {name: link for link, name in context.out.links.items()},
        {number: line.site for number, line in enumerate(lines, 1) if line.site},
        [(id_, module.digest) for id_, module in context.modules.items()],
        [(local.type.token, local.parts, local.boxed) for local in watched],
        context.taken,
    )
