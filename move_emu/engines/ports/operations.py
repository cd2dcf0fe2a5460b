"""What Move's instructions do: global storage, structs, copies and checked arithmetic.

Each `link` function checks what can be known in advance, and returns the code to run.
"""

import functools
import operator
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar

from move_emu.engines.ports import intrinsics, ownership
from move_emu.engines.ports.charges import Charge, Read
from move_emu.engines.ports.context import Context
from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.equality import same
from move_emu.engines.ports.instrument import LinkPoint
from move_emu.engines.ports.sizes import abstract_sizer
from move_emu.engines.ports.structs import PortStructType, Struct, resolve, type_of_value
from move_emu.move.address import Address
from move_emu.move.errors import Abort, Fault, SafetyError
from move_emu.move.types import COPY, DROP, INTEGERS, KEY, SIGNER, Integer, Signer, Type, Vector
from move_emu.vm.state import Slot

Linked = Callable[..., Any]
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
_SHIFTS = {"<<": operator.lshift, ">>": operator.rshift}


class Reference:
    """A mutable reference to something that is not a struct."""

    __slots__ = ("get", "kind", "set")

    def __init__(self, kind: Type, get: Callable[[], Any], set: Callable[[Any], None]) -> None:
        self.kind = kind
        self.get = get
        self.set = set


def link_abort(context: Context) -> Linked:
    def abort(code: int) -> NoReturn:
        raise context.halt(Abort(context.module, INTEGERS[64].check(code)))

    return abort


def _link_shift(context: Context, symbol: str, bits: int) -> Linked:
    """Bits that leave the type are lost. Only a shift by its whole width, or more, fails."""
    compute, mask = _SHIFTS[symbol], (1 << bits) - 1

    def shift(value: int, places: int) -> int:
        if not 0 <= places < bits:
            problem = f"{value} {symbol} {places} shifts by more than a u{bits} allows"
            raise context.halt(Fault("ARITHMETIC_ERROR", problem))
        return int(compute(value, places) & mask)

    return shift


def link_arithmetic(context: Context, symbol: str, bits: int) -> Linked:
    if symbol in _SHIFTS:
        return _link_shift(context, symbol, bits)
    compute = _ARITHMETIC[symbol]

    def checked(left: Any, right: Any) -> Any:
        try:
            result = compute(left, right)
            if type(result) is not int or not result >> bits:
                return result
            problem = f"does not fit a u{bits}"
        except ZeroDivisionError:
            problem = "divides by zero"
        raise context.halt(Fault("ARITHMETIC_ERROR", f"{left} {symbol} {right} {problem}"))

    return checked


def _link_cast(context: Context, bits: int) -> Linked:
    def cast(value: int) -> int:
        if value >> bits:
            raise context.halt(Fault("ARITHMETIC_ERROR", f"{value} does not fit a u{bits}"))
        return value

    return cast


def link_pack(context: Context, kind: PortStructType) -> Linked:
    context.own_struct(kind, "build")
    build, unstored, droppable = kind.pack, context.session.unstored.add, kind.droppable

    def pack(*fields: Any, **named: Any) -> Struct:
        try:
            value: Struct = build(*fields, **named)
        except Fault as fault:
            raise context.halt(fault) from None
        if not droppable:
            unstored(value)
        return value

    return pack


def _link_unpack(context: Context, kind: Type) -> Linked:
    session = context.session
    struct = context.own_struct(kind, "unpack")
    held = [(name, field) for name, field in struct.nested if DROP not in field.abilities]

    def unpack(value: Struct) -> Struct:
        session.consume(value)
        for name, field in held:
            if inner := getattr(value, name):
                session.dislodge(field, inner)
        return value

    return unpack


def _setter(context: Context, struct: PortStructType, name: str) -> Callable[[Any, Struct], None]:
    if name not in struct.attributes or struct.definition.immutable:
        raise SafetyError(f"a {struct} has no field {name} that can be assigned.")
    session, field = context.session, struct.attributes[name]
    descriptor = vars(struct.definition.python)[name]
    get, put, check = descriptor.__get__, descriptor.__set__, field.check
    journal, written, gone = session.state.journal.append, session.written.add, ownership.GONE
    bits = field.bits if isinstance(field, Integer) else 0
    reshapes = field.holds_structs or not field.fixed_size
    displaces = field.holds_structs and DROP not in field.abilities

    def assign(value: Any, target: Struct) -> None:
        if not bits or type(value) is not int or value >> bits:
            try:
                value = check(value)
            except Fault as fault:
                raise context.halt(fault) from None
            if displaces:
                session.dislodge(field, get(target))
        home = target._home
        if home is not None:
            if home is gone:
                raise ownership.spent(target)
            journal((put, target, get(target)))
            written(home)
            if reshapes:
                session.resized.add(home)
        put(target, value)

    return assign


def link_assignment(context: Context, target: object, name: str) -> Linked:
    if not isinstance(target, Struct):
        raise SafetyError(f"cannot assign .{name} of a {type(target).__name__}: not a struct.")
    return _setter(context, context.own_struct(target.move_type, "change"), name)


def _link_reference(context: Context, owner: Struct, name: str, index: int | None = None) -> Linked:
    struct = context.own_struct(owner.move_type, "borrow a field of")
    kind = struct.attributes[name]
    if index is not None and isinstance(kind, Vector):
        kind = kind.element
    if isinstance(kind, PortStructType) and kind.holds_structs:
        return getattr if index is None else lambda owner, name, index: getattr(owner, name)[index]
    store = _setter(context, struct, name)

    def whole(owner: Struct, name: str) -> Reference:
        return Reference(kind, lambda: getattr(owner, name), lambda value: store(value, owner))

    def element(owner: Struct, name: str, index: int) -> Reference:
        def replace(value: object) -> None:
            old = getattr(owner, name)
            store((*old[:index], value, *old[index + 1 :]), owner)

        return Reference(kind, lambda: getattr(owner, name)[index], replace)

    return whole if index is None else element


def _link_assign(context: Context, target: object) -> Linked:
    if isinstance(target, Reference):
        return lambda target, value: target.set(value)
    if not isinstance(target, Struct) or not target.move_type.droppable:
        raise SafetyError(f"cannot overwrite a {type_of_value(target)}: it would be lost.")
    kind = target.move_type
    setters = [(name, _setter(context, kind, name)) for name in kind.attributes]

    def overwrite(target: Struct, value: Struct) -> None:
        context.session.consume(kind.check(value))
        for name, store in setters:
            store(getattr(value, name), target)

    return overwrite


def _by_size(context: Context, parameter: str) -> Callable[[int], Charge]:
    pricer = context.environment.pricer
    return functools.lru_cache(256)(lambda size: pricer.known(context.frame, {parameter: size}))


def _link_copy(context: Context, point: LinkPoint, kind: Type) -> Linked:
    if COPY not in kind.abilities:
        raise SafetyError(f"a {kind} lacks copy, so it cannot be duplicated.")
    of_local = point.arguments[0]
    price = "instr.copy_loc.per_abs_val_unit" if of_local else "instr.read_ref.per_abs_val_unit"
    by_size, push = _by_size(context, price), context.push
    size, clone = abstract_sizer(kind, context.session.release.enum_options), kind.clone

    def copy_without_drop(value: Any) -> Any:
        push(by_size(size(value)))
        duplicate = clone(value)
        held = ownership.structs(kind, duplicate, [])
        context.session.unstored.update(part for part in held if not part.move_type.droppable)
        return duplicate

    if DROP not in kind.abilities:
        return copy_without_drop
    if kind.holds_structs or kind.python is tuple:
        return lambda value: push(by_size(size(value))) or clone(value)
    charge = functools.lru_cache(256)(lambda value: by_size(size(value)))
    return lambda value: push(charge(value)) or value


def _link_comparison(context: Context, first: Any, second: Any, opcode: str) -> Linked:
    kind, other = type_of_value(first or second), type_of_value(second or first)
    if kind.name != other.name:
        kind.reject(second)
    wanted = opcode == "eq"
    price = "instr.eq.per_abs_val_unit" if wanted else "instr.neq.per_abs_val_unit"
    charge, push = _by_size(context, price), context.push
    size = abstract_sizer(kind, context.session.release.enum_options)

    def judge(left: Any, right: Any) -> tuple[Charge, bool]:
        return charge(size(left) + size(right)), same(left, right) is wanted

    if not kind.holds_structs and not any(isinstance(v, list | tuple) for v in (first, second)):
        judge = functools.lru_cache(256)(judge)

    def compare(left: Any, right: Any) -> bool:
        cost, verdict = judge(left, right)
        push(cost)
        return verdict

    return compare


def _link_global(context: Context, operation: object, kind: Type) -> Linked:
    if KEY not in context.own_struct(kind, "use global storage for").abilities:
        raise SafetyError(f"a {kind} lacks key, so it cannot be in global storage.")
    session, frame, locate = context.session, context.frame, context.locator(kind)
    find, name = session.state.slots.get, str(context.environment.program.tag(kind))
    layouts, push, tracer = context.layouts(kind), context.push, session.tracer
    needs = Charge(frame, once=layouts) if layouts else None
    read = functools.lru_cache(256)(Read)  # Most places read the same few items, over and over.

    def load(address: Address) -> Slot:
        slot = find((address, name)) or locate(address)
        if slot.seen != session.number:
            size = session.first_touch(slot, kind)
            if session.metered:
                if needs:
                    push(needs)
                cost = session.pricing.read(size)
                tracer.read_io += cost
                push(read(frame, cost, session.load_walk(slot, kind), slot, size, True))
        return slot

    def borrow(_: object, address: Address) -> Any:
        slot = find((address, name))
        value = (slot if slot and slot.seen == session.number else load(address)).value
        if value is None:
            raise context.halt(Fault("MISSING_DATA", f"{address} has no {kind}"))
        return value

    def move_from(_: object, address: Address) -> Any:
        value = borrow(_, address)
        session.replace(load(address), None)
        session.dislodge(kind, value)
        return value

    def move_to(account: Signer, resource: Struct) -> None:
        session.check_current(SIGNER.check(account))
        slot = load(account.address)
        if slot.value is not None:
            detail = f"{account.address} already has a {kind}"
            raise context.halt(Fault("RESOURCE_ALREADY_EXISTS", detail))
        session.replace(slot, resource)

    by_operation: dict[object, Linked] = {
        intrinsics.exists: lambda _, address: load(address).value is not None,
        intrinsics.borrow_global: borrow,
        intrinsics.move_from: move_from,
        intrinsics.move_to: move_to,
    }
    return by_operation[operation]


def link(
    callee: object, context: Context, point: LinkPoint, values: tuple[Any, ...]
) -> Linked | None:
    """The code for `callee`, if it is one of the intrinsics."""
    if getattr(callee, "__module__", None) != intrinsics.__name__:
        return None
    match name := getattr(callee, "__name__", ""):
        case "abort":
            return link_abort(context)
        case "exists" | "borrow_global" | "move_from":
            return _link_global(context, callee, resolve(values[0]))
        case "move_to":
            return _link_global(context, callee, type_of_value(values[1]))
        case "unpack":
            return _link_unpack(context, type_of_value(values[0]))
        case "copy":
            return _link_copy(context, point, type_of_value(values[0]))
        case "equal" | "differ":
            opcode = "eq" if name == "equal" else "neq"
            return _link_comparison(context, values[0], values[1], opcode)
        case "reference":
            return _link_reference(context, *values)
        case "read":
            return lambda target: target.get() if isinstance(target, Reference) else target
        case "assign":
            return _link_assign(context, values[0])
    return _link_cast(context, int(name.removeprefix("u")))


def guard(
    context: Context, callee: Function, bindings: Mapping[TypeVar, Type], linked: Linked
) -> Linked:
    """Check the arguments each time an untrusted package makes a call."""
    names = [parameter.name for parameter in callee.parameters]
    kinds = {p.name: resolve(p.annotation, bindings) for p in callee.parameters if not p.names_type}

    def guarded(*values: Any, **named: Any) -> Any:
        given = dict(zip(names, values, strict=False)) | named
        for name, kind in kinds.items():
            value = given[name]
            try:
                kind.check(value)
            except Fault as fault:
                raise context.halt(fault) from None
            context.session.check_current(value)
        return linked(*(given[name] for name in names))

    return guarded
