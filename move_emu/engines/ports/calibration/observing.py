"""Sets a recorded profile beside our own trace of the same step, function by function."""

import collections
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from move_emu.engines.ports.charges import Call, Charge, Once, Read
from move_emu.engines.ports.tables import LOCALS, TYPE_NODE, Feature
from move_emu.engines.ports.tracing import PortTrace
from move_emu.errors import InputError
from move_emu.gas.schedule import Schedule
from move_emu.vm.receipt import Receipt, ViewResult

_RENAMED = {"SHL": "bit_shl", "SHR": "bit_shr", "XOR": "bit_xor"}
_PER_UNIT = ("per_byte", "per_abs_val_unit", "per_field", "per_elem", "per_expected_elem")
_CALLS = ("instr.call.", "instr.call_generic.")
_NEW_ACCOUNT = "0x1::account::create_account_if_does_not_exist"


@attrs.define
class Observation:
    """What one function did in one step, over all of its calls."""

    calls: int = 0
    features: collections.Counter[Feature] = attrs.Factory(collections.Counter)
    callees: collections.Counter[Feature] = attrs.Factory(collections.Counter)
    known: collections.Counter[str] = attrs.Factory(collections.Counter)
    """The counts of gas parameters that the emulator charges with no table."""


def _observe_trace(charges: list[Charge], entry: str, schedule: Schedule) -> dict[str, Observation]:
    seen: dict[str, Observation] = collections.defaultdict(Observation)
    paid: set[Once] = set()
    first = charges[0] if charges else None
    # The chain's profiler puts the creation of the sender's account in the entry function's frame.
    creation = first.entry.frame if isinstance(first, Call) else None
    if creation and creation.name != _NEW_ACCOUNT:
        creation = None

    def of(charge: Charge) -> Observation:
        return seen[entry if charge.frame.host is creation else charge.frame.host.name]

    for charge, times in collections.Counter(charges).items():
        if isinstance(charge, Read) or charge.frame.native:
            continue
        own = of(charge)
        for feature, each in charge.features.items():
            (own.callees if feature[1] == LOCALS else own.features)[feature] += times * each
        for parameter, count in charge.counts.items():
            own.known[parameter] += times * count
        for once in charge.once:
            if not once.module and once not in paid:
                paid.add(once)
                own.known[TYPE_NODE] += once.cost // schedule[TYPE_NODE]
        if isinstance(charge, Call):
            callee, frame = of(charge.entry), charge.entry.frame
            if frame.host is frame and frame is not creation:
                callee.calls += times
            for feature, each in charge.entry.features.items():
                callee.features[feature] += times * each
    seen.pop("", None)
    return seen


def observe(
    result: Receipt | ViewResult, trace: PortTrace, schedule: Schedule
) -> dict[str, Observation]:
    function = result.transaction.function if isinstance(result, Receipt) else result.function
    return _observe_trace(trace.settlements[0].charges, function.path, schedule)


def _counts(opcode: str, times: int, gas: int, schedule: Schedule) -> Iterator[tuple[str, int]]:
    name = f"instr.{_RENAMED.get(opcode, opcode.lower())}"
    base = name if name in schedule.prices else f"{name}.base"
    if base not in schedule.prices:
        raise InputError(f"the schedule {schedule.name} has no price for the opcode {opcode}.")
    yield base, times
    rest = gas - times * schedule[base]
    if rest and not base.startswith(_CALLS):
        unit = next((f"{name}.{u}" for u in _PER_UNIT if schedule[f"{name}.{u}"]), None)
        if not unit or rest % schedule[unit]:
            raise InputError(f"the schedule {schedule.name} does not explain the gas for {opcode}.")
        yield unit, rest // schedule[unit]


def unexplained(
    recorded: Mapping[str, Any], ours: Observation, schedule: Schedule
) -> tuple[dict[str, int], int | None]:
    """The counts left for a function's features to explain, and the locals of all its callees.

    The second is None if the function's calls are not the ones that we made.
    """
    counts: collections.Counter[str] = collections.Counter()
    call_gas = 0
    for opcode, (times, gas) in recorded["ops"].items():
        counts.update(dict(_counts(opcode, times, gas, schedule)))
        call_gas += gas * opcode.startswith("CALL")
    if recorded["type_gas"]:
        counts[TYPE_NODE] = recorded["type_gas"] // schedule[TYPE_NODE]
    counts.subtract(ours.known)
    call_gas -= schedule.price({p: n for p, n in ours.known.items() if p.startswith(_CALLS)})
    same_calls = not any(counts[f"{call}base"] for call in _CALLS)
    left = {p: n for p, n in counts.items() if n and not p.startswith(_CALLS)}
    return left, call_gas // schedule["instr.call.per_local"] if same_calls else None
