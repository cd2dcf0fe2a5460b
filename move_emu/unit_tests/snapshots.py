"""Keeps the gas of Move tests in a file of snapshots, under the names that pytest gives them."""

import os
from collections.abc import Iterable
from pathlib import Path

from move_emu.chain import networks
from move_emu.errors import InputError
from move_emu.formats import gas_snapshots
from move_emu.formats.gas_snapshots import Entry, Tolerance, Usage
from move_emu.unit_tests.running import Verdict
from move_emu.unit_tests.suites import Suite, UnitTest

_UPDATE = "--gas-snapshot update"


def _entry(verdict: Verdict) -> Entry:
    return {verdict.test.short_name: Usage(1, verdict.gas.used)}


def network_to_check(path: Path) -> str | None:
    """Which network the file has figures for, if it has none for the default."""
    found = networks.to_check(gas_snapshots.read(path)) if path.exists() else None
    return found.name if found else None


class Snapshot:
    def __init__(self, path: Path, suite: Suite, network: str, must_exist: bool) -> None:
        if must_exist and not path.exists():
            raise InputError(f"{path} does not exist. Make it with {_UPDATE}.")
        self._path = path
        self._suite = suite
        self._network = network
        self._all = gas_snapshots.read(path) if path.exists() else {}
        self._saved = self._all.get(network, {})
        self._falls: list[str] = []

    def _name(self, test: UnitTest) -> str:
        file = Path(os.path.relpath(test.path, self._suite.home)).as_posix()
        return f"{file}::{test.short_name}"

    def check(self, verdict: Verdict, tolerance: Tolerance) -> Verdict:
        """A test that passed fails after all if it used more gas than is saved."""
        if verdict.result != "pass":
            return verdict
        saved, entry = self._saved.get(self._name(verdict.test), {}), _entry(verdict)
        self._falls += gas_snapshots.falls(saved, entry, tolerance)
        if not (rises := list(gas_snapshots.rises(saved, entry, tolerance))):
            return verdict
        problem = "gas rose above" if saved else "the test is missing from"
        return verdict._replace(
            result="fail",
            problem=f"{problem} {self._path.name}, for {self._network}",
            details="\n".join([*rises, f"If that is intended, run with {_UPDATE}."]),
        )

    def remark(self) -> str:
        heading = f"Gas fell here. To keep the gain, run with {_UPDATE}."
        return "\n  ".join([heading, *sorted(self._falls)]) if self._falls else ""

    def update(self, verdicts: Iterable[Verdict]) -> str:
        """A test that did not run, or did not pass, keeps its entry for as long as it exists."""
        passed = (verdict for verdict in verdicts if verdict.result == "pass")
        measured = [(self._network, self._name(each.test), _entry(each)) for each in passed]
        names = {name for tests in self._all.values() for name in tests if ".move::" in name}
        gone = names - set(map(self._name, self._suite.tests))
        return gas_snapshots.update(self._path, self._all, measured, gone)
