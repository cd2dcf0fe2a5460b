"""Aggregators: counters that the chain updates in parallel, and we update in order."""

from collections.abc import Callable
from typing import Any

from move_emu.engines.ports.natives.call import Linked, Native, NativeCall
from move_emu.engines.ports.operations import link_assignment, link_pack
from move_emu.engines.ports.structs import PortStructType
from move_emu.engines.rules import OVERFLOW, UNDERFLOW
from move_emu.move.tags import TypeTag
from move_emu.move.types import INTEGERS, Integer, Type
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK


def _table_counter(base: str, sign: int) -> Native:
    """The first kind keeps its value in a table item, which is read and written for free."""

    def link(call: NativeCall) -> Linked:
        session = call.context.session

        def update(aggregator: Any, amount: int) -> None:
            slot = session.state.slot(StateKey("table", aggregator.handle, bytes(aggregator.key)))
            session.remember(slot)
            value = (session.open(slot, INTEGERS[128]) or 0) + sign * amount
            if not 0 <= value <= aggregator.limit:
                raise call.abort(OVERFLOW if sign > 0 else UNDERFLOW)
            session.replace(slot, value)
            session.uncharged.add(slot)

        return call.simple(base, update)

    return link


def _inline_counter(base: str, sign: int) -> Native:
    """The second kind keeps its value in a field of its own."""

    def link(call: NativeCall, kind: Type) -> Linked:
        store: Callable[[int, Any], None] | None = None

        def update(aggregator: Any, amount: int) -> bool:
            nonlocal store
            value = aggregator.value + sign * amount
            if not 0 <= value <= aggregator.max_value:
                return False
            store = store or link_assignment(call.context, aggregator, "value")
            store(value, aggregator)
            return True

        return call.simple(base, update)

    return link


def _create_unbounded(call: NativeCall, kind: Type) -> Linked:
    program = call.context.environment.program
    struct = program.type(TypeTag("Aggregator", (program.tag(kind),), FRAMEWORK, "aggregator_v2"))
    assert isinstance(struct, PortStructType) and isinstance(kind, Integer)
    pack = link_pack(call.context, struct)
    base = "aptos_framework.aggregator_v2.create_aggregator.base"
    return call.simple(base, lambda _: pack(0, 2**kind.bits - 1))


def _read(call: NativeCall, kind: Type) -> Linked:
    return call.simple("aptos_framework.aggregator_v2.read.base", lambda counter: counter.value)


NATIVES: dict[str, Native] = {
    "aggregator::add": _table_counter("aptos_framework.aggregator.add.base", 1),
    "aggregator::sub": _table_counter("aptos_framework.aggregator.sub.base", -1),
    "aggregator_v2::try_add": _inline_counter("aptos_framework.aggregator_v2.try_add.base", 1),
    "aggregator_v2::try_sub": _inline_counter("aptos_framework.aggregator_v2.try_sub.base", -1),
    "aggregator_v2::create_unbounded_aggregator": _create_unbounded,
    "aggregator_v2::read": _read,
}
