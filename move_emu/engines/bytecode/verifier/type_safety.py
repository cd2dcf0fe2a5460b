"""Checks that each instruction's operands have the types and abilities that it needs."""

import functools
from collections.abc import Callable, Sequence

from move_emu.engines.bytecode.binary import opcodes, tokens
from move_emu.engines.bytecode.binary.definitions import PERSISTENT
from move_emu.engines.bytecode.binary.tokens import COPY, DROP, KEY, STORE, Token
from move_emu.engines.bytecode.verifier import operations
from move_emu.engines.bytecode.verifier.bodies import Body
from move_emu.engines.bytecode.verifier.operations import Operation
from move_emu.engines.bytecode.verifier.violations import Violation, spelled, spelled_abilities

_UNITS_PER_PART = 30
"""For the meter: of each type that is pushed, and of each type argument."""

_UNSIGNED = frozenset(f"u{8 << n}" for n in range(6))
_SIGNED = frozenset(f"i{8 << n}" for n in range(6))
_INTEGERS = _UNSIGNED | _SIGNED
_KINDS = {_UNSIGNED: "an unsigned integer", _SIGNED: "a signed integer", _INTEGERS: "an integer"}
_NUMBERS, _VECTORS = "INTEGER_OP_TYPE_MISMATCH_ERROR", "TYPE_MISMATCH"
_CALLS, _PACKING = "CALL_TYPE_MISMATCH_ERROR", "PACK_TYPE_MISMATCH_ERROR"
_LOGIC, _ABORTS = "BOOLEAN_OP_TYPE_MISMATCH_ERROR", "ABORT_TYPE_MISMATCH_ERROR"


@functools.lru_cache(4096)
def _units(token: Token) -> int:
    return _UNITS_PER_PART + sum(map(_units, tokens.children(token)))


@functools.lru_cache(4096)
def _instantiated(listed: tuple[Token, ...], arguments: tuple[Token, ...]) -> tuple[Token, ...]:
    return tokens.substitute_all(listed, arguments) if arguments else listed


def _may_stand_for(given: Token, wanted: Token) -> bool:
    """A function value may have more abilities than are asked of it."""
    if given[0] == wanted[0] == "&":
        return _may_stand_for(given[1], wanted[1])
    if given[0] != "function" or given[:3] != wanted[:3]:
        return False
    return not tokens.function_type(wanted).abilities & ~tokens.function_type(given).abilities


def _mismatch(status: str, wanted: str, given: Token) -> Violation:
    return Violation(status, f"{wanted} is needed, and the operand is {spelled(given)}")


class _Stack:
    """The types of the operands."""

    def __init__(self, body: Body) -> None:
        self.body = body
        self.locals = body.function.locals
        self.types: list[Token] = []
        self.pop = self.types.pop
        self._spend = body.meter.spend

    def push(self, token: Token, count: int = 1) -> None:
        self._spend(_units(token) * count)
        self.types += [token] * count

    def push_all(self, listed: Sequence[Token]) -> None:
        for token in listed:
            self.push(token)

    def push_borrowed(self, target: Token, operation: Operation) -> None:
        self.push(("&mut" if operation.is_mutable else "&", target))

    def take(self, wanted: Token, status: str) -> Token:
        given = self.pop()
        if given != wanted and not _may_stand_for(given, wanted):
            raise _mismatch(status, spelled(wanted), given)
        return given

    def take_all(self, listed: Sequence[Token], status: str) -> None:
        first = len(self.types) - len(listed)
        if self.types[first:] == list(listed):
            del self.types[first:]
            return
        for token in reversed(listed):
            self.take(token, status)

    def take_reference(self, target: Token, status: str, is_mutable: bool = False) -> None:
        given = self.pop()
        if given != ("&mut", target) and (is_mutable or given != ("&", target)):
            raise _mismatch(status, spelled(("&mut" if is_mutable else "&", target)), given)

    def take_target(self, status: str, is_mutable: bool = False) -> Token:
        """Take a reference to anything, and return the type of that."""
        given = self.pop()
        if given[0] != "&mut" and (is_mutable or given[0] != "&"):
            raise _mismatch(status, "a mutable reference" if is_mutable else "a reference", given)
        return given[1]

    def take_integer(self, kinds: frozenset[str] = _INTEGERS) -> Token:
        given = self.pop()
        if given not in kinds:
            raise _mismatch(_NUMBERS, _KINDS[kinds], given)
        return given

    def require(self, token: Token, ability: int, status: str) -> Token:
        if not self.body.has(token, ability):
            raise Violation(status, f"{spelled(token)} lacks {spelled_abilities(ability)}")
        return token


_Rule = Callable[[_Stack, Operation], object]
_RULES: dict[str, _Rule] = {}


def _rule(*names: str) -> Callable[[_Rule], _Rule]:
    def register(rule: _Rule) -> _Rule:
        _RULES.update(dict.fromkeys(names, rule))
        return rule

    return register


def _fixed(takes: Sequence[Token], gives: Sequence[Token], status: str = "") -> _Rule:
    def rule(stack: _Stack, _: Operation) -> None:
        stack.take_all(takes, status)
        stack.push_all(gives)

    return rule


_rule("Branch", "Nop")(_fixed([], []))
_rule("LdTrue", "LdFalse")(_fixed([], ["bool"]))
_rule("BrTrue", "BrFalse")(_fixed(["bool"], [], "BR_TYPE_MISMATCH_ERROR"))
_rule("And", "Or")(_fixed(["bool", "bool"], ["bool"], _LOGIC))
_rule("Not")(_fixed(["bool"], ["bool"], _LOGIC))
_rule("Abort")(_fixed(["u64"], [], _ABORTS))
_rule("AbortMsg")(_fixed(["u64", ("vector", "u8")], [], _ABORTS))


# Numbers and comparisons.


@_rule(*(opcode.name for opcode in opcodes.ROWS if opcode.operand in _INTEGERS))
def _load_integer(stack: _Stack, operation: Operation) -> None:
    stack.push(opcodes.OPERANDS[operation.name])


@_rule("LdConst")
def _load_constant(stack: _Stack, operation: Operation) -> None:
    stack.push(operation.operand[0])


@_rule(*operations.CASTS)
def _cast(stack: _Stack, operation: Operation) -> None:
    stack.take_integer()
    stack.push(operation.name.removeprefix("Cast").lower())


@_rule(*operations.ARITHMETIC)
def _arithmetic(stack: _Stack, _: Operation) -> None:
    stack.push(stack.take(stack.take_integer(), _NUMBERS))


@_rule(*operations.BITWISE)
def _bitwise(stack: _Stack, _: Operation) -> None:
    stack.push(stack.take(stack.take_integer(_UNSIGNED), _NUMBERS))


@_rule("Shl", "Shr")
def _shift(stack: _Stack, _: Operation) -> None:
    stack.take("u8", _NUMBERS)
    stack.push(stack.take_integer(_UNSIGNED))


@_rule("Negate")
def _negate(stack: _Stack, _: Operation) -> None:
    stack.push(stack.take_integer(_SIGNED))


@_rule(*operations.ORDERINGS)
def _order(stack: _Stack, _: Operation) -> None:
    stack.take(stack.take_integer(), _NUMBERS)
    stack.push("bool")


@_rule("Eq", "Neq")
def _compare(stack: _Stack, _: Operation) -> None:
    status = "EQUALITY_OP_TYPE_MISMATCH_ERROR"
    right, left = stack.require(stack.pop(), DROP, status), stack.pop()
    if left != right:
        raise _mismatch(status, spelled(right), left)
    stack.push("bool")


# Locals and references.


@_rule("Pop")
def _pop(stack: _Stack, _: Operation) -> None:
    stack.require(stack.pop(), DROP, "POP_WITHOUT_DROP_ABILITY")


@_rule("CopyLoc")
def _copy_local(stack: _Stack, operation: Operation) -> None:
    stack.push(stack.require(stack.locals[operation.operand], COPY, "COPYLOC_WITHOUT_COPY_ABILITY"))


@_rule("MoveLoc")
def _move_local(stack: _Stack, operation: Operation) -> None:
    stack.push(stack.locals[operation.operand])


@_rule("StLoc")
def _store_local(stack: _Stack, operation: Operation) -> None:
    stack.take(stack.locals[operation.operand], "STLOC_TYPE_MISMATCH_ERROR")


@_rule(*operations.LOCAL_BORROWS)
def _borrow_local(stack: _Stack, operation: Operation) -> None:
    token = stack.locals[operation.operand]
    if tokens.is_reference(token):
        raise Violation("BORROWLOC_REFERENCE_ERROR", "a reference cannot be borrowed")
    stack.push_borrowed(token, operation)


@_rule("FreezeRef")
def _freeze(stack: _Stack, _: Operation) -> None:
    stack.push(("&", stack.take_target("FREEZEREF_TYPE_MISMATCH_ERROR", is_mutable=True)))


@_rule("ReadRef")
def _read(stack: _Stack, _: Operation) -> None:
    target = stack.take_target("READREF_TYPE_MISMATCH_ERROR")
    stack.push(stack.require(target, COPY, "READREF_WITHOUT_COPY_ABILITY"))


@_rule("WriteRef")
def _write(stack: _Stack, _: Operation) -> None:
    target = stack.take_target("WRITEREF_NO_MUTABLE_REFERENCE_ERROR", is_mutable=True)
    stack.require(target, DROP, "WRITEREF_WITHOUT_DROP_ABILITY")
    stack.take(target, "WRITEREF_TYPE_MISMATCH_ERROR")


# Calls and function values.


@_rule("Ret")
def _return(stack: _Stack, _: Operation) -> None:
    stack.take_all(stack.body.function.handle.results, "RET_TYPE_MISMATCH_ERROR")


@_rule("Call")
def _call(stack: _Stack, operation: Operation) -> None:
    handle, arguments = operation.operand
    stack.take_all(_instantiated(handle.parameters, arguments), _CALLS)
    stack.push_all(_instantiated(handle.results, arguments))


@_rule("CallClosure")
def _call_value(stack: _Stack, operation: Operation) -> None:
    (function,) = operation.operand
    parameters, results, _ = tokens.function_type(function)
    stack.take_all([*parameters, function], _CALLS)
    stack.push_all(results)


@_rule("PackClosure")
def _pack_value(stack: _Stack, operation: Operation) -> None:
    """A function value has only the abilities that all it captures has."""
    (handle, arguments), mask = operation.operand, operation.extra
    parameters = list(enumerate(_instantiated(handle.parameters, arguments)))
    abilities = [COPY, DROP, STORE] if handle.has(PERSISTENT) else [COPY, DROP]
    for wanted in [token for place, token in reversed(parameters) if mask >> place & 1]:
        given = stack.take(wanted, _PACKING)
        if tokens.is_reference(given):
            raise Violation(_PACKING, "a function value cannot capture a reference")
        abilities = [ability for ability in abilities if stack.body.has(given, ability)]
    left = tuple(token for place, token in parameters if not mask >> place & 1)
    stack.push(("function", left, _instantiated(handle.results, arguments), sum(abilities)))


# Structs and storage.


def _fields(operation: Operation) -> tuple[Token, ...]:
    member, declared = operation.operand, operations.fields_of(operation)
    if declared is None:
        raise Violation(_PACKING, f"{member.struct.handle.name} is an enum or is native")
    return _instantiated(declared, member.arguments)


@_rule("Pack", "PackVariant")
def _pack(stack: _Stack, operation: Operation) -> None:
    stack.take_all(_fields(operation), _PACKING)
    stack.push(operation.operand.token)


@_rule("Unpack", "UnpackVariant")
def _unpack(stack: _Stack, operation: Operation) -> None:
    stack.take(operation.operand.token, "UNPACK_TYPE_MISMATCH_ERROR")
    stack.push_all(_fields(operation))


@_rule("TestVariant")
def _test_variant(stack: _Stack, operation: Operation) -> None:
    stack.take_reference(operation.operand.token, "TEST_VARIANT_TYPE_MISMATCH_ERROR")
    stack.push("bool")


@_rule(*operations.FIELD_BORROWS)
def _borrow_field(stack: _Stack, operation: Operation) -> None:
    status, member = "BORROWFIELD_TYPE_MISMATCH_ERROR", operation.operand
    stack.take_reference(member.token, status, operation.is_mutable)
    declared = {member.struct.variants[n].fields[member.field][1] for n in member.variants}
    field, *others = _instantiated(tuple(declared), member.arguments)
    if any(other != field for other in others):
        raise Violation(status, "the field's type differs between variants")
    stack.push_borrowed(field, operation)


@_rule(*operations.GLOBAL_BORROWS)
def _borrow_global(stack: _Stack, operation: Operation) -> None:
    stack.take("address", "BORROWGLOBAL_TYPE_MISMATCH_ERROR")
    resource = stack.require(operation.operand.token, KEY, "BORROWGLOBAL_WITHOUT_KEY_ABILITY")
    stack.push_borrowed(resource, operation)


@_rule("Exists")
def _exists(stack: _Stack, operation: Operation) -> None:
    status = "EXISTS_WITHOUT_KEY_ABILITY_OR_BAD_ARGUMENT"
    stack.require(operation.operand.token, KEY, status)
    stack.take("address", status)
    stack.push("bool")


@_rule("MoveFrom")
def _move_from(stack: _Stack, operation: Operation) -> None:
    resource = stack.require(operation.operand.token, KEY, "MOVEFROM_WITHOUT_KEY_ABILITY")
    stack.take("address", "MOVEFROM_TYPE_MISMATCH_ERROR")
    stack.push(resource)


@_rule("MoveTo")
def _move_to(stack: _Stack, operation: Operation) -> None:
    resource = stack.require(operation.operand.token, KEY, "MOVETO_WITHOUT_KEY_ABILITY")
    stack.take_all([("&", "signer"), resource], "MOVETO_TYPE_MISMATCH_ERROR")


# Vectors. The operand of each instruction is a signature of the one type of the elements.


def _take_vector(stack: _Stack, operation: Operation, is_mutable: bool) -> Token:
    """Take a reference to the vector, and return the type of its elements."""
    (element,) = operation.operand
    stack.take_reference(("vector", element), _VECTORS, is_mutable)
    return element


@_rule("VecPack")
def _pack_vector(stack: _Stack, operation: Operation) -> None:
    stack.take_all(operation.operand * operation.extra, _VECTORS)
    stack.types.append(("vector", *operation.operand))  # The chain's meter misses this push.


@_rule("VecUnpack")
def _unpack_vector(stack: _Stack, operation: Operation) -> None:
    stack.take(("vector", *operation.operand), _VECTORS)
    stack.push(operation.operand[0], operation.extra)


@_rule("VecLen")
def _length(stack: _Stack, operation: Operation) -> None:
    _take_vector(stack, operation, is_mutable=False)
    stack.push("u64")


@_rule(*operations.ELEMENT_BORROWS)
def _borrow_element(stack: _Stack, operation: Operation) -> None:
    stack.take("u64", _VECTORS)
    stack.push_borrowed(_take_vector(stack, operation, operation.is_mutable), operation)


@_rule("VecPushBack")
def _push_back(stack: _Stack, operation: Operation) -> None:
    stack.take_all(operation.operand, _VECTORS)
    _take_vector(stack, operation, is_mutable=True)


@_rule("VecPopBack")
def _pop_back(stack: _Stack, operation: Operation) -> None:
    stack.push(_take_vector(stack, operation, is_mutable=True))


@_rule("VecSwap")
def _swap(stack: _Stack, operation: Operation) -> None:
    stack.take_all(["u64", "u64"], _VECTORS)
    _take_vector(stack, operation, is_mutable=True)


def check(body: Body) -> None:
    """Every block starts with no operands, so one walk from top to bottom serves."""
    stack = _Stack(body)
    for offset, operation in enumerate(body.code):
        try:
            if operation.is_generic and operation.name != "TestVariant":
                body.meter.spend(sum(map(_units, operation.operand.arguments)))
            _RULES[operation.name](stack, operation)
        except Violation as violation:
            violation.offset = offset
            raise
