"""Picks out the calls that teach a fit something, and saves them as a recording."""

import collections
from typing import Any

from move_emu.engines.bytecode import Steps
from move_emu.engines.ports import PortTrace, tables
from move_emu.engines.ports.calibration import RAN_TO_A_STOP, System, observe, priority
from move_emu.formats import files, items
from move_emu.gas.schedule import Schedule
from move_emu.recordings import header
from move_emu.recordings.profiling import profile_json
from move_emu.recordings.twins import Pair, Reads, Twins
from move_emu.vm.receipt import Receipt, ViewResult


def has_profile(result: Receipt | ViewResult) -> bool:
    """Whether a result of the ports is one that a fit can learn from."""
    trace = result.record
    ran_once = isinstance(trace, PortTrace) and len(trace.settlements) == 1
    return ran_once and result.outcome.status in RAN_TO_A_STOP


class Novelty:
    """A run is new if some function's cost in it does not follow from its cost in earlier runs."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._system = System(priority)
        self._seen: set[object] = set()

    def _is_repeat(self, result: Receipt | ViewResult, trace: PortTrace) -> bool:
        """A quick test, which most runs pass: each function did just what it once did before."""
        by_function: dict[str, list[tuple[str, int]]] = collections.defaultdict(list)
        for (key, label), times in trace.features().items():
            if label != tables.LOCALS:
                by_function[key].append((label, times))
        is_first = isinstance(result, Receipt) and not result.transaction.sequence_number
        known = len(self._seen)
        self._seen.update((is_first, key, *labels) for key, labels in by_function.items())
        return len(self._seen) == known

    def add(self, result: Receipt | ViewResult) -> bool:
        """Take in a result of the ports, and say whether it is new."""
        trace = result.record
        assert isinstance(trace, PortTrace)
        if not has_profile(result) or self._is_repeat(result, trace):
            return False
        seen = observe(result, trace, self._schedule).values()
        sums = [weights for each in seen for weights in (each.features, each.callees)]
        return sum(self._system.add(weights, {}) for weights in sums) > 0


class Sample:
    """Each step lists the items that it reads, so it does not depend on the calls left out."""

    def __init__(self, twins: Twins) -> None:
        self._twins = twins
        self._first: Reads = {}
        self._held: Reads = {}
        self._lines: list[str] = []

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, pair: Pair, steps: Steps) -> None:
        self._first = self._first or pair.reads
        held = self._held = self._held or dict(self._first)
        # A table's item is always listed, as another run may have given its handle other types.
        changed = [
            (key, item)
            for key, item in pair.reads.items()
            if held.get(key) != item or key.kind == "table"
        ]
        held.update(changed)
        step: dict[str, Any] = self._twins.step_json(pair, changed)
        self._lines.append(header.dump(step | {"profile": profile_json(steps)}))

    def save(self, path: files.StrPath, about: str) -> None:
        first: list[items.Item] = [(key, item) for key, item in self._first.items() if item]
        with files.write_atomically(path) as file:
            file.write(header.dump({"about": about} | header.from_chain(self._twins.ports, first)))
            file.writelines(self._lines)
