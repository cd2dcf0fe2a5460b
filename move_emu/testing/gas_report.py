"""`--gas-report`: a table of the gas that each function used."""

import collections
import statistics
from typing import Any

import pytest

from move_emu.display import columns
from move_emu.testing.metering import reading_of

_HEADINGS = "function", "calls", "min", "median", "mean", "max"


class GasReport:
    def __init__(self) -> None:
        self._gas: dict[str, dict[str, list[int]]] = collections.defaultdict(dict)
        self._inexact: set[tuple[str, str]] = set()
        self._move_calls: list[Any] = []

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        reading = reading_of(report)
        if reading and "calls" in reading:
            self._move_calls.append(reading["calls"])
        elif reading:
            network = reading["network"]
            for function, amounts in reading["reported"].items():
                self._gas[network].setdefault(function, []).extend(amounts)
            self._inexact.update((network, function) for function in reading["inexact"])

    def _table(self, network: str) -> str:
        rows = []
        for function, gas in sorted(self._gas[network].items()):
            middles = statistics.median_low(gas), round(statistics.mean(gas))
            numbers = len(gas), min(gas), *middles, max(gas)
            mark = " *" if (network, function) in self._inexact else ""
            rows.append((function + mark, *(f"{number:,}" for number in numbers)))
        return columns.align(_HEADINGS, rows, right=range(1, len(_HEADINGS)))

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._move_calls:
            from move_emu.unit_tests import reports  # Slow to import.

            terminalreporter.section("gas report: calls in Move tests, in gas units")
            terminalreporter.line(reports.function_table(self._move_calls))
        elif not self._gas:
            terminalreporter.section("gas report")
            terminalreporter.line("No test submitted a transaction to the `chain` fixture.")
        for network in sorted(self._gas):
            terminalreporter.section(f"gas report: {network}, in gas units")
            terminalreporter.line(self._table(network))
        if self._inexact:
            terminalreporter.line("* Not exact: `receipt.caveat` says why.")
