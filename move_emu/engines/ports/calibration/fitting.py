"""Gathers equations from recordings, and solves them for one network's instruction table."""

import collections
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from move_emu.engines.ports import tables
from move_emu.engines.ports.calibration.lending import Lender
from move_emu.engines.ports.calibration.linear import System
from move_emu.engines.ports.calibration.observing import Observation, observe, unexplained
from move_emu.engines.ports.tables import LOCALS, Feature, InstructionTable
from move_emu.engines.ports.tracing import PortTrace
from move_emu.gas.schedule import Counts, Schedule
from move_emu.vm.receipt import Receipt, ViewResult

_COUNTED = Path(__file__).with_name("counted.json")

RAN_TO_A_STOP = ("Success", "MoveAbort", "ExecutionFailure")
_FAULT = re.compile(r"Execution failed in \w+::\w+::\w+(.*)", re.DOTALL)


class Equation(NamedTuple):
    weights: tuple[tuple[Feature, int], ...]
    total: tuple[tuple[str, int], ...]


class Misfit(NamedTuple):
    function: str
    residual: str
    place: str
    """One step that shows it."""


def _short(function: str) -> str:
    return re.sub(r"^0x0+(?=[0-9a-f])", "0x", function)


def priority(feature: Feature) -> tuple[object, ...]:
    """Give a shared cost to what is most basic, and likeliest to occur alone in other runs."""
    key, label = feature
    own = label.rpartition("/")[2]
    return "stop@" in own, "*" in own, not own.startswith("entry"), label.count("/"), label, key


def _simplest_first(equation: Equation) -> tuple[object, ...]:
    weights = equation.weights
    return any("stop@" in label for (_, label), _ in weights), sum(w for _, w in weights), equation


def _residual(equation: Equation, counts: Mapping[Feature, Counts]) -> dict[str, int]:
    residual = collections.Counter(dict(equation.total))
    for feature, times in equation.weights:
        for parameter, count in counts.get(feature, {}).items():
            residual[parameter] -= times * count
    return {parameter: count for parameter, count in residual.items() if count}


class Fit:
    """The result depends only on the set of steps read, not on their order."""

    def __init__(self) -> None:
        self.steps = 0
        self._equations: dict[Equation, tuple[str, str]] = {}
        """With the function and a place that each came from."""
        self._met: set[object] = set()
        self._faults: dict[str, dict[str, str]] = {}
        self._misfits: dict[str, Misfit] = {}

    def _misfit(self, function: str, residual: str, place: str) -> None:
        self._misfits.setdefault(function, Misfit(function, residual, place))

    def learn(
        self,
        data: Mapping[str, Any],
        place: str,
        result: Receipt | ViewResult,
        ours: Mapping[str, Any],
        schedule: Schedule,
    ) -> None:
        """From a recorded step's `data`, and our `result` of it, which is `ours` in that form."""
        trace = result.record
        assert isinstance(trace, PortTrace)
        functions = {_short(name): f for name, f in data["profile"]["functions"].items()}
        status = (data.get("outcome") or data.get("error") or {"status": "Success"})["status"]
        if status == "Failure":  # All that a view says, whether of an instruction or of a limit.
            status = result.outcome.status
        if status not in RAN_TO_A_STOP or not all("ops" in f for f in functions.values()):
            return
        if any(data.get(field) != ours.get(field) for field in ("outcome", "error")):
            self._misfit(next(iter(functions)), f"it ends otherwise: {result.outcome}", place)
            return
        if len(trace.settlements) != 1:
            return
        self.steps += 1
        seen = observe(result, trace, schedule)
        calls = {name: f["calls"] for name, f in functions.items()}
        calls |= {name: times for name, (times, _) in data["profile"]["natives"].items()}
        for name in sorted(calls.keys() | seen.keys()):
            made = seen[name].calls if name in seen else 0
            if made != calls.get(name, 0):
                self._misfit(name, f"called {made} times, not {calls.get(name, 0)}", place)
            elif name in functions and self._is_new(name, functions[name], seen[name], schedule):
                left, locals_ = unexplained(functions[name], seen[name], schedule)
                self._add(seen[name].features, left, name, place)
                if locals_ is None:
                    self._misfit(name, "it makes other calls than on the chain", place)
                else:
                    self._add(seen[name].callees, {LOCALS: locals_}, name, place)
        fault = _FAULT.fullmatch(data.get("node", data).get("vm_status", ""))
        if fault and (stop := trace.last_stop()):
            key, label = next(iter(stop.frame.features(stop.point)))
            self._faults.setdefault(key, {})[label] = fault[1]

    def _is_new(
        self, name: str, recorded: Mapping[str, Any], ours: Observation, schedule: Schedule
    ) -> bool:
        """Most functions do just what they did in an earlier step, and so teach nothing."""
        theirs = recorded["type_gas"], *recorded["ops"], *map(tuple, recorded["ops"].values())
        counts = (tuple(each.items()) for each in (ours.features, ours.callees, ours.known))
        before = len(self._met)
        self._met.add((name, schedule.name, theirs, *counts))
        return len(self._met) > before

    def learn_counted(self) -> None:
        """Take in the older build's counts that no profile gives."""
        for key, labels in json.loads(_COUNTED.read_text("utf-8"))["functions"].items():
            for label, counts in labels.items():
                self._add({(key, label): 1}, counts, key, _COUNTED.name)

    def _add(
        self, weights: Mapping[Feature, int], total: Mapping[str, int], name: str, place: str
    ) -> None:
        equation = Equation(
            tuple(sorted(weights.items())), tuple(sorted((p, n) for p, n in total.items() if n))
        )
        self._equations.setdefault(equation, (name, place))

    def solve(self, lender: Lender | None = None) -> tuple[InstructionTable, list[Misfit]]:
        """The unknowns are differences from the `lender`, whose counts so fill every gap."""
        lender = lender or Lender(InstructionTable())
        lent = {
            (key, label): counts
            for key, labels in lender.table.functions.items()
            for label, counts in labels.items()
        }
        system = System(priority)
        equations = sorted(self._equations, key=_simplest_first)
        for equation in equations:
            system.add(dict(equation.weights), _residual(equation, lent))
        alike = lender.alike((dict(e.weights), not _residual(e, lent)) for e in equations)
        for weights in lender.fixed_sums(alike):
            system.add(weights, {})
        differences = system.solution()
        for key, label in lent.keys() - differences.keys():
            # An abort that was never seen costs what the lender's does, so it refunds the rest.
            if label.startswith("stop@") and "*" not in label:
                prepaid = differences.get((key, "entry"), {})
                differences[key, label] = {parameter: -n for parameter, n in prepaid.items()}
        solution = dict(lent)
        for feature, difference in differences.items():
            counts = collections.Counter(lent.get(feature, {}))
            counts.update(difference)
            solution[feature] = {parameter: n for parameter, n in counts.items() if n}
        for equation in equations:
            if residual := _residual(equation, solution):
                name, place = self._equations[equation]
                parts = (f"{p} {n:+}" for p, n in sorted(residual.items()))
                self._misfit(name, "the chain has " + ", ".join(parts), place)
        functions: dict[str, dict[str, Counts]] = {}
        estimates: dict[str, list[str]] = {}
        for key, label in sorted(solution):
            functions.setdefault(key, {})[label] = solution[key, label]
            if (key, label) not in system.unknowns:
                estimates.setdefault(key, []).append(label)
        invariants = [
            [(*feature, weight) for feature, weight in invariant]
            for invariant in system.invariants()
        ]
        faults = {key: dict(points) for key, points in lender.table.faults.items() if key in alike}
        for key, points in self._faults.items():
            faults.setdefault(key, {}).update(points)
        table = InstructionTable(functions, invariants, faults, estimates)
        return table, sorted(self._misfits.values())


def to_text(table: InstructionTable) -> str:
    """JSON with a line for each feature, so that a change to a port makes a small diff."""

    def compact(value: object) -> str:
        return json.dumps(value, separators=(",", ":"), sort_keys=True)

    def block(lines: list[str]) -> str:
        return "\n" + ",\n".join(lines) + "\n"

    functions = [
        f"{compact(key)}:{{{block([f' {compact(k)}:{compact(v)}' for k, v in labels.items()])}}}"
        for key, labels in table.functions.items()
    ]
    invariants = [compact(invariant) for invariant in table.invariants]
    faults, estimates = (
        [f"{compact(key)}:{compact(value)}" for key, value in sorted(by_function.items())]
        for by_function in (table.faults, table.estimates)
    )
    return (
        f'{{"format":{tables.FORMAT},\n"functions":{{{block(functions)}}},\n'
        f'"ties":[{block(invariants)}],\n"faults":{{{block(faults)}}},\n'
        f'"estimates":{{{block(estimates)}}}}}\n'
    )
