"""Checks Move's rules of borrowing: no reference dangles, and none sees a write through another.

The function's frame counts as one more reference, whose parts are its locals and the module's
resources. Between blocks, a reference is numbered as the local that holds it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import BORROW_FIELD_MUTABLY, FunctionHandle
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.verifier import operations
from move_emu.engines.bytecode.verifier.bodies import Body
from move_emu.engines.bytecode.verifier.interpreter import interpret
from move_emu.engines.bytecode.verifier.loans import (
    ANYWHERE,
    Edges,
    Loans,
    Route,
    Routes,
    with_route,
)
from move_emu.engines.bytecode.verifier.operations import Operation
from move_emu.engines.bytecode.verifier.violations import Violation

_UNITS_PER_STEP, _UNITS_PER_LOCAL_AT_STEP = 10, 20
_UNITS_PER_JOIN, _UNITS_PER_LOCAL_AT_JOIN = 100, 10
_UNITS_PER_LOAN, _UNITS_PER_ACQUIRED, _UNITS_OF_FIRST_RETURNED_LOAN = 50, 100, 100

_FRAME = 256
"""The frame's number as a reference. Those in locals come before it, and new ones after."""
_FIRST_RESOURCE = 256
"""Among the parts of the frame, where the locals come first."""
_READING, _STORAGE = "READREF_EXISTS_MUTABLE_BORROW_ERROR", "GLOBAL_REFERENCE_ERROR"


class _Borrows(NamedTuple):
    references: dict[int, bool]
    """The frame and each local that holds a reference, with whether that is mutable."""
    edges: Edges


class _Block:
    """One run through a block. An operand is a reference's number, or None for any other value."""

    def __init__(self, body: Body, facts: _Borrows) -> None:
        self.body = body
        self.loans = Loans(*facts)
        self.held = {local: local for local in facts.references if local != _FRAME}
        """The reference in each local that has one."""
        self.stack: list[Any] = []
        self._newest = _FRAME

    def facts(self) -> _Borrows:
        numbers = {_FRAME: _FRAME} | {reference: local for local, reference in self.held.items()}
        references = {numbers[each]: mutable for each, mutable in self.loans.is_mutable.items()}
        edges = {(numbers[a], numbers[b]): routes for a, b, routes in self.loans.edges()}
        return _Borrows(references, edges)

    def _push_new(self, is_mutable: bool) -> int:
        self._newest += 1
        self.loans.add(self._newest, is_mutable)
        self.stack.append(self._newest)
        return self._newest

    def _pop_all(self, count: int) -> list[int]:
        """Take operands, and return the references among them."""
        first = len(self.stack) - count
        taken = self.stack[first:]
        del self.stack[first:]
        return [] if taken.count(None) == count else sorted(set(taken) - {None})

    def _release_all(self, references: Iterable[int]) -> None:
        for reference in references:
            self.loans.release(reference)

    def _check_readable(self, reference: int, status: str, field: int | None = None) -> None:
        if self.loans.is_mutable[reference] and self.loans.is_lent(reference, field, mutably=True):
            raise Violation(status, "a reference is read while it is borrowed mutably")

    def _check_writable(self, reference: int, status: str) -> None:
        if self.loans.is_mutable[reference] and self.loans.is_lent(reference):
            raise Violation(status, "a mutable reference is used while it is borrowed")

    def _check_local(self, local: int, status: str, use: str, is_read: bool = False) -> None:
        if self.loans.is_lent(_FRAME, local, mutably=is_read):
            raise Violation(status, f"local {local} is {use} while it is borrowed")

    def _check_resource(self, index: int, is_read: bool = False) -> None:
        if self.loans.is_lent(_FRAME, _FIRST_RESOURCE + index, mutably=is_read):
            name = self.body.module.plain_structs[index].struct.handle.name
            raise Violation(_STORAGE, f"the resource {name} is acquired while it is borrowed")

    def consume(self, operation: Operation) -> None:
        """Any instruction that makes no reference, and asks nothing of those that it takes."""
        if operation.takes:
            self._release_all(self._pop_all(operation.takes))
        self.stack += [None] * operation.gives

    def read(self, operation: Operation) -> None:
        for operand in self.stack[-operation.takes :]:
            if operand is not None:
                self._check_readable(operand, _READING)
        self.consume(operation)

    def write(self, operation: Operation) -> None:
        self._check_writable(self.stack[-1], "WRITEREF_EXISTS_BORROW_ERROR")
        self.consume(operation)

    def change_vector(self, operation: Operation) -> None:
        vector = self.stack[-operation.takes]
        self._check_writable(vector, "VEC_UPDATE_EXISTS_MUTABLE_BORROW_ERROR")
        self.consume(operation)

    def copy_local(self, operation: Operation) -> None:
        local = operation.operand
        if (reference := self.held.get(local)) is None:
            self._check_local(local, "COPYLOC_EXISTS_BORROW_ERROR", "copied", is_read=True)
            self.stack.append(None)
        else:
            self.loans.lend_exactly(reference, self._push_new(self.loans.is_mutable[reference]), ())

    def move_local(self, operation: Operation) -> None:
        if operation.operand not in self.held:
            self._check_local(operation.operand, "MOVELOC_EXISTS_BORROW_ERROR", "moved")
        self.stack.append(self.held.pop(operation.operand, None))

    def store_local(self, operation: Operation) -> None:
        local = operation.operand
        if local in self.held:
            self.loans.release(self.held.pop(local))
        else:
            self._check_local(local, "STLOC_UNSAFE_TO_DESTROY_ERROR", "assigned")
        if (operand := self.stack.pop()) is not None:
            self.held[local] = operand

    def borrow_local(self, operation: Operation) -> None:
        local, status = operation.operand, "BORROWLOC_EXISTS_BORROW_ERROR"
        if not operation.is_mutable:
            self._check_local(local, status, "borrowed again", is_read=True)
        elif self.loans.is_lent_whole(_FRAME):
            raise Violation(status, f"local {local} may be borrowed already")
        self.loans.lend_exactly(_FRAME, self._push_new(operation.is_mutable), (local,))

    def freeze(self, _: Operation) -> None:
        reference = self.stack.pop()
        self._check_readable(reference, "FREEZEREF_EXISTS_MUTABLE_BORROW_ERROR")
        self.loans.lend_exactly(reference, self._push_new(False), ())
        self.loans.release(reference)

    def _borrow_field(self, field: int, is_mutable: bool) -> None:
        reference, status = self.stack.pop(), "BORROWFIELD_EXISTS_MUTABLE_BORROW_ERROR"
        if not is_mutable:
            self._check_readable(reference, status, field)
        elif self.loans.is_lent_whole(reference):
            raise Violation(status, "a field is borrowed mutably while its struct is borrowed")
        self.loans.lend_exactly(reference, self._push_new(is_mutable), (field,))
        self.loans.release(reference)

    def borrow_field(self, operation: Operation) -> None:
        self._borrow_field(operation.operand.field, operation.is_mutable)

    def borrow_element(self, operation: Operation) -> None:
        (vector,) = self._pop_all(2)
        check = self._check_writable if operation.is_mutable else self._check_readable
        check(vector, "VEC_BORROW_ELEMENT_EXISTS_MUTABLE_BORROW_ERROR")
        self.loans.lend(vector, self._push_new(operation.is_mutable), ANYWHERE)
        self.loans.release(vector)

    def borrow_global(self, operation: Operation) -> None:
        index = self.body.resource(operation.operand)
        self._check_resource(index, is_read=not operation.is_mutable)
        self.stack.pop()
        route = Route(False, (_FIRST_RESOURCE + index,))
        self.loans.lend(_FRAME, self._push_new(operation.is_mutable), route)

    def move_from(self, operation: Operation) -> None:
        self._check_resource(self.body.resource(operation.operand))

    def _call(self, count: int, results: Sequence[Token]) -> None:
        """A result may come from any argument, but a mutable one only from a mutable one."""
        arguments, is_mutable = self._pop_all(count), self.loans.is_mutable
        for argument in arguments:
            self._check_writable(argument, "CALL_BORROWED_MUTABLE_REFERENCE_ERROR")
        if returned := sum(map(tokens.is_reference, results)):
            self.body.meter.spend_growing(_UNITS_OF_FIRST_RETURNED_LOAN, len(arguments) * returned)
        for token in results:
            if not tokens.is_reference(token):
                self.stack.append(None)
                continue
            result = self._push_new(token[0] == "&mut")
            for argument in arguments:
                if is_mutable[argument] or not is_mutable[result]:
                    self.loans.lend(argument, result, ANYWHERE)
        self._release_all(arguments)

    def call(self, operation: Operation) -> None:
        handle = operation.operand.handle
        if (field := _field_borrowed_by(handle)) is not None:
            self._borrow_field(field, is_mutable=True)
            return
        acquired = self.body.acquired_by(operation.operand)
        self.body.meter.spend(_UNITS_PER_ACQUIRED * len(acquired))
        for index in acquired:
            self._check_resource(index)
        self._call(operation.takes, handle.results)

    def call_value(self, operation: Operation) -> None:
        (function,) = operation.operand
        self._call(operation.takes, tokens.function_type(function).results)

    def leave(self, _: Operation) -> None:
        self._release_all(sorted(self.held.values()))
        self.held.clear()
        if self.loans.is_lent(_FRAME):
            problem = "a reference to a local or a resource is returned"
            raise Violation("UNSAFE_RET_LOCAL_OR_RESOURCE_STILL_BORROWED", problem)
        results = self._pop_all(len(self.stack))
        for result in results:
            self._check_writable(result, "RET_BORROWED_MUTABLE_REFERENCE_ERROR")
        self._release_all(results)


def _field_borrowed_by(handle: FunctionHandle) -> int | None:
    """A public struct's function for a mutable field counts as the instruction that it wraps."""
    for kind, field in handle.attributes:
        if kind == BORROW_FIELD_MUTABLY:
            ends = handle.parameters, handle.results
            if not all(len(end) == 1 and tokens.is_reference(end[0]) for end in ends):
                problem = f"{handle.name} does not have the types of a function for a field"
                raise Violation("UNKNOWN_INVARIANT_VIOLATION_ERROR", problem)
            return field
    return None


_RULES: dict[str, Callable[[_Block, Operation], None]] = {
    **dict.fromkeys(("ReadRef", "TestVariant", "Eq", "Neq"), _Block.read),
    **dict.fromkeys(("VecPushBack", "VecPopBack", "VecSwap"), _Block.change_vector),
    **dict.fromkeys(operations.LOCAL_BORROWS, _Block.borrow_local),
    **dict.fromkeys(operations.FIELD_BORROWS, _Block.borrow_field),
    **dict.fromkeys(operations.ELEMENT_BORROWS, _Block.borrow_element),
    **dict.fromkeys(operations.GLOBAL_BORROWS, _Block.borrow_global),
    "WriteRef": _Block.write,
    "CopyLoc": _Block.copy_local,
    "MoveLoc": _Block.move_local,
    "StLoc": _Block.store_local,
    "FreezeRef": _Block.freeze,
    "MoveFrom": _Block.move_from,
    "Call": _Block.call,
    "CallClosure": _Block.call_value,
    "Ret": _Block.leave,
}


def _only(references: dict[int, bool], facts: _Borrows) -> Edges:
    """The edges once the other references are released."""
    if len(references) == len(facts.references):
        return facts.edges
    loans = Loans(*facts)
    for reference in sorted(facts.references.keys() - references.keys()):
        loans.release(reference)
    return {(lender, borrower): routes for lender, borrower, routes in loans.edges()}


class _References:
    def __init__(self, body: Body) -> None:
        self._body, self._locals = body, len(body.function.locals)

    def run(self, facts: _Borrows, start: int, stop: int) -> _Borrows:
        block, code, spend = _Block(self._body, facts), self._body.code, self._body.meter.spend
        step = _UNITS_PER_STEP + _UNITS_PER_LOCAL_AT_STEP * self._locals
        for offset in range(start, stop):
            operation = code[offset]
            try:
                spend(step + _UNITS_PER_LOAN * block.loans.size)
                _RULES.get(operation.name, _Block.consume)(block, operation)
            except Violation as violation:
                violation.offset = offset
                raise
        return block.facts()

    def join(self, known: _Borrows, arriving: _Borrows) -> _Borrows | None:
        """A local that holds a reference on one path alone can never be used again."""
        size = len(known.references) + sum(map(len, known.edges.values()))
        units = _UNITS_PER_JOIN + _UNITS_PER_LOCAL_AT_JOIN * self._locals
        self._body.meter.spend(units + _UNITS_PER_LOAN * size)
        shared = {n: mutable for n, mutable in known.references.items() if n in arriving.references}
        edges = _only(shared, known)
        grown: dict[tuple[int, int], Routes] = {}
        for pair, routes in _only(shared, arriving).items():
            old = edges.get(pair, ())
            for route in routes:
                if route not in old and not any(each.covers(route) for each in old):
                    grown[pair] = with_route(grown.get(pair, old), route)
        if not grown and len(shared) == len(known.references):
            return None
        return _Borrows(shared, {**edges, **grown})


def check(body: Body) -> None:
    parameters = enumerate(body.function.handle.parameters)
    held = {local: token[0] == "&mut" for local, token in parameters if tokens.is_reference(token)}
    interpret(body.flow, _References(body), _Borrows({_FRAME: True} | held, {}))
