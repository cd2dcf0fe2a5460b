"""The results of a run, for a terminal, for JSON and for a CI server."""

import bisect
import collections
import itertools
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree import ElementTree

from move_emu.display import columns, reports
from move_emu.unit_tests.functions import Calls
from move_emu.unit_tests.running import Verdict
from move_emu.vm.stack import short_path

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _safe(text: str) -> str:
    return "\n".join(map(reports.printable, text.split("\n")))


def _line(result: str, figures: Iterable[str], name: str) -> str:
    """Its columns have fixed widths, so that it can be printed as soon as its test ends."""
    return f"{result:7}{''.join(f' {figure:>11}' for figure in figures)}  {name}"


HEADING = _line("Result", ("Execution", "IO", "Storage", "Gas used"), "Test")


def row(verdict: Verdict) -> str:
    execution, io, storage = reports.gas_totals(verdict.gas).values()
    figures = f"{execution:,.2f}", f"{io:,.2f}", f"{storage:,.0f}", f"{verdict.gas.used:,}"
    result = verdict.result if verdict.result == "pass" else verdict.result.upper()
    return _line(result, figures, verdict.test.short_name)


def explanation(verdict: Verdict) -> str:
    """Of a test that did not pass, or that was traced."""
    return _safe("\n".join(filter(None, [verdict.problem, verdict.details, verdict.trace])))


def _explained(verdict: Verdict) -> str:
    test = verdict.test
    heading = f"{verdict.result.upper()} {test.short_name}, at {short_path(test.path)}:{test.line}"
    return f"{reports.printable(heading)}\n{textwrap.indent(explanation(verdict), '  ')}"


def _summary(verdicts: Sequence[Verdict], total: int) -> str:
    counts = collections.Counter(verdict.result for verdict in verdicts)
    others = {"timed out": counts["timeout"], "not run": total - len(verdicts)}
    parts = [f"{counts['pass']:,} passed", f"{counts['fail']:,} failed"]
    parts += (f"{count:,} {what}" for what, count in others.items() if count)
    return f"{total:,} {'test' if total == 1 else 'tests'}: {', '.join(parts)}."


def closing(verdicts: Sequence[Verdict], total: int) -> list[str]:
    """What follows the table: each failure or trace, any doubt about the gas, and the counts."""
    explained = [
        _explained(verdict) for verdict in verdicts if verdict.result != "pass" or verdict.trace
    ]
    caveats = dict.fromkeys(verdict.caveat for verdict in verdicts if verdict.caveat)
    doubts = (_safe(f"Not exact: {caveat}") for caveat in caveats)
    return [*explained, "\n".join(doubts), _summary(verdicts, total)]


def _spread(costs: list[tuple[float, int]]) -> dict[str, float]:
    """`costs` are in order. The median of an even number is the lower of the two in the middle."""
    reached = list(itertools.accumulate(count for _, count in costs))
    median = costs[bisect.bisect_left(reached, reached[-1] / 2)][0]
    return {"calls": reached[-1], "min": costs[0][0], "median": median, "max": costs[-1][0]}


def _by_function(measured: Iterable[Calls]) -> dict[str, dict[str, float]]:
    merged: dict[str, list[tuple[float, int]]] = collections.defaultdict(list)
    for calls in measured:
        for function, costs in calls.items():
            merged[function] += costs
    return {function: _spread(sorted(merged[function])) for function in sorted(merged)}


def function_table(measured: Iterable[Calls]) -> str:
    rows = []
    for function, spread in _by_function(measured).items():
        calls, *figures = spread.values()
        rows.append([function, f"{calls:,}", *(f"{units:,.2f}" for units in figures)])
    if not rows:
        return "No test made a call of the package's own functions that returned."
    return columns.align(("Function", "Calls", "Min", "Median", "Max"), rows, range(1, 5))


def to_json(verdicts: Sequence[Verdict], with_report: bool) -> dict[str, Any]:
    tests: list[dict[str, Any]] = [
        {"name": verdict.test.name, "result": verdict.result, "gas_used": verdict.gas.used}
        for verdict in verdicts
    ]
    if not with_report:
        return {"tests": tests}
    for test, verdict in zip(tests, verdicts, strict=True):
        test |= {part: float(units) for part, units in reports.gas_totals(verdict.gas).items()}
    return {"tests": tests, "functions": _by_function(verdict.calls for verdict in verdicts)}


def _add(parent: ElementTree.Element, tag: str, text: str = "", **fields: object) -> Any:
    named = {name: _NOT_XML.sub("\ufffd", str(value)) for name, value in fields.items()}
    element = ElementTree.SubElement(parent, tag, named)
    element.text = _NOT_XML.sub("\ufffd", text)
    return element


def junit(package: str, verdicts: Sequence[Verdict]) -> str:
    """A suite for each module."""
    root = ElementTree.Element("testsuites", name=package)
    for module, grouped in itertools.groupby(verdicts, lambda v: v.test.name.rpartition("::")[0]):
        listed = list(grouped)
        failures = sum(verdict.result != "pass" for verdict in listed)
        seconds = f"{sum(verdict.seconds for verdict in listed):.3f}"
        counts = {"tests": len(listed), "failures": failures, "errors": 0, "skipped": 0}
        suite = _add(root, "testsuite", "", name=module, time=seconds, **counts)
        for verdict in listed:
            test = verdict.test
            names = {"classname": module, "name": test.function.name}
            place = {"file": short_path(test.path), "line": test.line}
            case = _add(suite, "testcase", "", **names, **place, time=f"{verdict.seconds:.3f}")
            _add(_add(case, "properties"), "property", name="gas_used", value=verdict.gas.used)
            if verdict.result != "pass":
                kind, message = verdict.result, verdict.problem
                _add(case, "failure", explanation(verdict), type=kind, message=message)
            if verdict.output:
                _add(case, "system-out", "\n".join(verdict.output))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
