"""Links instrumented functions into one chain, one instantiation at a time.

In Move, a call instruction always reaches the same function with the same types. So a link point is
resolved from the values that first pass through it, and in trusted packages is then bypassed.
"""

import builtins
import typing
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import Any, TypeVar

from move_emu.engines.ports import equality, frames, natives, operations
from move_emu.engines.ports.charges import Call, Charge, Frame, Once
from move_emu.engines.ports.compiling import compile_function
from move_emu.engines.ports.context import Context
from move_emu.engines.ports.declare import Function, Placeholder, function_of
from move_emu.engines.ports.instrument import LinkPoint
from move_emu.engines.ports.program import PortProgram
from move_emu.engines.ports.session import PortSession
from move_emu.engines.ports.structs import (
    PortStructType,
    Struct,
    check_constraints,
    resolve,
    sample,
    type_of_value,
    unify,
)
from move_emu.engines.ports.tables import TYPE_NODE
from move_emu.gas import pricing
from move_emu.move.address import Address
from move_emu.move.errors import SafetyError
from move_emu.move.types import Type, make_signer

Linked = Callable[..., Any]
MARKER = "__move_function__"
"""The global by which a traceback's frames are known to be ports."""

_FIRST_CHARGED_ADDRESS = (16).to_bytes(32)


class Linker:
    def __init__(self, program: PortProgram, session: PortSession) -> None:
        self.program = program
        self.session = session
        self.pricer = session.tracer.pricer
        self.root = Frame("", "")
        self._instances: dict[tuple[Function, tuple[Type, ...]], Instance] = {}
        self._entries: dict[tuple[Function, tuple[Type, ...]], Linked] = {}
        self._modules: dict[tuple[Address, str], Once] = {}

    def dependencies(self, modules: Iterable[tuple[Address, str]]) -> tuple[Once, ...]:
        """The charges for loading these modules. The framework's are free."""
        if not self.session.release.type_gas:
            return ()
        charged = [module for module in modules if module[0] >= _FIRST_CHARGED_ADDRESS]
        for address, name in charged:
            if (address, name) not in self._modules:
                size = self.program.size(address, name) or 0
                cost = pricing.dependency_gas(self.pricer.schedule, size)
                self._modules[address, name] = Once(cost, f"{address.short}::{name}", size)
        return tuple(self._modules[module] for module in charged)

    def instance(self, function: Function, types: tuple[Type, ...]) -> "Instance":
        if (function, types) not in self._instances:
            self._instances[function, types] = Instance(self, function, types)
        return self._instances[function, types]

    def entry(self, function: Function, types: tuple[Type, ...] = ()) -> Linked:
        """`function` as the VM calls it, with no call instruction."""
        if (function, types) not in self._entries:
            linked = self.instance(function, types).entered_by(Charge(self.root), "")
            self._entries[function, types] = linked
        return self._entries[function, types]


class Instance:
    """A function under particular type arguments, perhaps inlined at a `point` of `caller`."""

    def __init__(
        self,
        linker: Linker,
        function: Function,
        types: tuple[Type, ...],
        caller: "Instance | None" = None,
        point: str = "",
    ) -> None:
        check_constraints(function.path, function.type_parameters, types)
        self.linker = linker
        self.function = function
        self.types = types
        self.bindings = dict(zip(function.type_parameters, types, strict=True))
        self.published = linker.program.published(function.module.id)
        self.host: Instance = caller.host if caller else self
        self.first_calls: dict[object, Once] = {}
        has_source = function.body in ("python", "inline")
        self.trusted = self.published.package.trusted
        self.compiled = compile_function(function, types, self.trusted) if has_source else None
        digest = self.compiled.digest if self.compiled else ""
        key = function.key(digest)
        if caller:
            key = f"{'' if caller is self.host else caller.frame.key + '/'}{point}@{digest}"
        growth = {p.__name__: t.nodes - 1 for p, t in self.bindings.items() if t.nodes > 1}
        self.frame: Frame = Frame(
            f"{self.published}::{function.name}",
            key,
            ", ".join(str(linker.program.tag(kind)) for kind in types),
            growth if linker.session.release.type_gas else {},
            self.host.frame if caller else None,
            function.body == "native",
        )
        self._namespace: dict[str, Any] = {}

    def entered_by(self, instruction: Charge, point: str) -> Linked:
        """A callable that records the call, and runs the function."""
        linker = self.linker
        if self.function.body == "native":
            context = Context(linker, self.function.module.id, self.frame, "")
            return natives.link(self.function, context, self.types, instruction, point)
        call = Call(instruction, point, linker.pricer.branch(self.frame, "entry"))
        if not self.compiled:
            push, value = linker.session.tracer.charges.append, self.function.python()
            return lambda: push(call) or value
        if not self._namespace:
            self._fill_namespace()
        return FunctionType(self._code, self._namespace, self.function.name, (call,))

    def _fill_namespace(self) -> None:
        assert self.compiled
        compiled, scope, linker = self.compiled, self.function.scope, self.linker
        tracer = linker.session.tracer
        namespace: dict[str, Any] = {}
        # The interpreter specializes a code object for one set of globals.
        self._code = compiled.code.replace()
        self.frame.length = compiled.length
        codes = [compiled.code]
        for code in codes:
            codes += [inner for inner in code.co_consts if isinstance(inner, type(code))]
            namespace |= {n: self._constant(scope[n]) for n in code.co_names if n in scope}
        for label, code in compiled.types:
            namespace[f"_{label}"] = self._constant(eval(code, scope))
        for label in compiled.branches:
            namespace[f"_{label}"] = linker.pricer.branch(self.frame, label)
        for point in compiled.points:
            namespace[f"_{point.label}"] = self._unlinked(point)
            self.frame.progress[point.label] = point.progress
        self._namespace.update(
            namespace | {MARKER: self.function},
            __builtins__=builtins,
            _push=tracer.charges.append,
            _trace=tracer.charges,
            _len=len,
            _operand=equality.Operand,
            _checkpoint=tracer.checkpoint,
            _frame=self.frame,
        )

    def _constant(self, value: Any) -> Any:
        program = self.linker.program
        if isinstance(value, Placeholder):
            if value.kind == "setting":
                return program.settings.get(value.name, value.default)
            if value.name not in program.addresses:
                raise SafetyError(f"the package {value.name} is not published on this chain.")
            return program.addresses[value.name]
        if isinstance(value, TypeVar) or typing.get_origin(value):
            return resolve(value, self.bindings)
        return value

    def _unlinked(self, point: LinkPoint) -> Linked:
        """Stands in for a link point: until it is linked in a trusted package, else always."""
        known: dict[object, Linked] = {}

        def resolve_and_call(*values: Any, **named: Any) -> Any:
            if self.trusted:
                linked = self._namespace[f"_{point.label}"] = self._link(point, values, named)
            else:
                shape = tuple(map(_shape, (*values, *named.values())))
                if shape not in known:
                    known[shape] = self._link(point, values, named)
                linked = known[shape]
            return linked(*values, **named)

        return resolve_and_call

    def _link(self, point: LinkPoint, values: tuple[Any, ...], named: dict[str, Any]) -> Linked:
        context = Context(self.linker, self.function.module.id, self.frame, point.label)
        if point.kind == "abort":
            return operations.link_abort(context)
        if point.kind == "arithmetic":
            return operations.link_arithmetic(context, *point.detail)
        if point.kind == "assign":
            return operations.link_assignment(context, values[1], point.detail)
        if point.kind == "method":
            callee = getattr(type(values[0]), point.detail, None)
            if not isinstance(values[0], Struct) and not callable(callee):
                return lambda owner, *rest, **more: getattr(owner, point.detail)(*rest, **more)
            if callee in equality.METHODS:
                return equality.METHODS[callee]
            if callee is None:
                raise SafetyError(f"a {values[0].move_type} has no method {point.detail}.")
        else:
            callee = eval(point.detail, self.function.scope)
        if function := function_of(callee):
            return self._link_call(context, point, function, values, named)
        if linked := operations.link(callee, context, point, values):
            return linked
        origin = typing.get_origin(callee) or callee
        if isinstance(origin, type) and issubclass(origin, Struct):
            kind = self._packed_type(callee, origin, values, named)
            return operations.link_pack(context, kind)
        if callee is make_signer:
            raise SafetyError("a signer cannot be forged: only the VM makes one.")
        return typing.cast(Linked, callee)

    def _packed_type(
        self, callee: Any, origin: type[Struct], values: tuple[Any, ...], named: dict[str, Any]
    ) -> PortStructType:
        definition = origin.definition
        if callee is not origin or not definition.parameters:
            return typing.cast(PortStructType, resolve(callee, self.bindings))
        given = dict(zip(definition.fields, values, strict=False)) | named
        hints = [(definition.fields[name], type_of_value(value)) for name, value in given.items()]
        return definition.instantiate(_infer(definition.name, definition.parameters, hints, {}))

    def _link_call(
        self,
        context: Context,
        point: LinkPoint,
        function: Function,
        values: tuple[Any, ...],
        named: dict[str, Any],
    ) -> Linked:
        linker = self.linker
        target = linker.program.published(function.module.id)
        known: dict[TypeVar, Type] = {}
        if function.owner and point.qualifier:
            owner = resolve(eval(point.qualifier, self.function.scope), self.bindings)
            known = dict(zip(function.owner.parameters, owner.arguments, strict=True))
        if function.body != "inline":
            if function.name not in target.functions:
                raise SafetyError(f"release {target.package.release} has no {function.path}.")
            function = target.functions[function.name]
        self._check_access(function)
        types = _call_types(function, values, named, known)
        host, inlines = self.host, self.host.published.package.inlines
        if function.body == "inline" or (
            function.body == "python"
            and inlines
            and inlines(*(f.path.partition("::")[2] for f in (host.function, function)))
        ):
            callee = Instance(linker, function, types, self, point.label)
            instruction = Charge(self.frame)
        else:
            callee = linker.instance(function, types)
            count = sum(not parameter.names_type for parameter in function.parameters)
            instruction = linker.pricer.call(self.frame, callee.frame, count, len(types))
            instruction.once = linker.dependencies([(target.address, function.module.name)])
            if types and linker.session.release.type_gas:
                instruction.once += (self.first_call(point, function, types),)
        linked = callee.entered_by(instruction, point.label)
        if self.trusted:
            return linked
        if callee.host is callee and function.body != "native":
            linked = frames.counted(context, callee.frame, linked)
        return operations.guard(context, callee.function, callee.bindings, linked)

    def first_call(self, point: LinkPoint, function: Function, types: tuple[Type, ...]) -> Once:
        """The charge for a generic call's types, shared by calls that spell them alike."""
        pairs = zip(function.parameters, point.arguments, strict=False)
        spelling: list[object] = [name for parameter, name in pairs if parameter.names_type]
        if len(set(self.types)) < len(self.types) and point.arguments and not spelling:
            # In `f<X, X>`, only the arguments' annotations tell one type parameter from the other.
            declared = {p.name: p.annotation for p in self.function.parameters}
            spelling += getattr(declared.get(point.arguments[0]), "__parameters__", ())
        cost = sum(kind.nodes for kind in types) * self.linker.pricer.schedule[TYPE_NODE]
        return self.host.first_calls.setdefault((function, types, *spelling), Once(cost))

    def _check_access(self, callee: Function) -> None:
        caller, module = self.function.module, callee.module
        if callee.visibility == "public" or caller.id == module.id:
            return
        if natives.is_open(callee, caller.package):
            return
        is_friend = caller.package == module.package and caller.name in module.friends
        if callee.visibility == "private" or not is_friend:
            raise SafetyError(
                f"{callee.path} is a {callee.visibility} function, "
                f"which {'::'.join(caller.id)} may not call."
            )


def _call_types(
    function: Function, values: tuple[Any, ...], named: dict[str, Any], known: dict[TypeVar, Type]
) -> tuple[Type, ...]:
    names = [parameter.name for parameter in function.parameters]
    given = dict(zip(names, values, strict=False)) | named
    if len(values) + len(named) != len(names) or set(given) != set(names):
        raise SafetyError(f"{function.path} takes the arguments ({', '.join(names)}).")
    certain, guessed = [], []
    for parameter in function.parameters:
        value = given[parameter.name]
        if parameter.names_type:
            certain.append((parameter.annotation, resolve(value)))
        elif isinstance(value, Struct):
            certain.append((parameter.annotation, value.move_type))
        elif getattr(parameter.annotation, "__parameters__", ()) or isinstance(
            parameter.annotation, TypeVar
        ):
            guessed.append((parameter.annotation, type_of_value(value)))
    types = _infer(function.path, function.type_parameters, certain + guessed, known)
    bindings = dict(zip(function.type_parameters, types, strict=True))
    for annotation, kind in certain:
        if (expected := resolve(annotation, bindings)) is not kind:
            raise SafetyError(f"{function.path} expected a {expected}, not a {kind}.")
    return types


def _shape(value: Any) -> object:
    """What linking can depend on: the class of a value, or a type that is passed as one."""
    if isinstance(value, Type | type) or typing.get_origin(value):
        return value
    if isinstance(value, operations.Reference):
        return value.kind
    return (_shape(sample(value)),) if isinstance(value, list | tuple) and value else type(value)


def _infer(
    user: str,
    parameters: tuple[TypeVar, ...],
    hints: list[tuple[Any, Type]],
    known: dict[TypeVar, Type],
) -> tuple[Type, ...]:
    """Type arguments, from pairs of an annotation and an actual type. The first to say wins."""
    for annotation, kind in hints:
        unify(annotation, kind, known)
    if missing := [parameter.__name__ for parameter in parameters if parameter not in known]:
        raise SafetyError(f"cannot tell what type {missing[0]} of {user} is here. Spell it out.")
    return tuple(known[parameter] for parameter in parameters)
