"""`--gas-snapshot`: saves the gas of each test, or fails the tests that use more."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from move_emu.chain import networks
from move_emu.errors import InputError
from move_emu.formats import gas_snapshots
from move_emu.formats.gas_snapshots import Entry, Tolerance, Usage
from move_emu.testing.metering import reading_of

_COLLECTED = "move_emu_collected"
_ADVICE = "If that is intended, run pytest --gas-snapshot=update."


def _measured(report: pytest.TestReport) -> tuple[str, str, Entry] | None:
    """The network, name and gas of a test that passed, if that gas can be repeated."""
    reading = reading_of(report)
    if not reading or not report.passed:
        return None
    used = {} if reading["random"] else reading["gas"]
    entry = {function: Usage(len(gas), sum(gas)) for function, gas in used.items()}
    return reading["network"], reading["test"], entry


class Check:
    def __init__(self, path: Path, tolerance: Tolerance, is_free: bool) -> None:
        """`is_free` unless an option decides the network."""
        if not path.exists():
            raise InputError(f"{path} does not exist. Make it with pytest --gas-snapshot=update.")
        self._path = path
        self._saved = gas_snapshots.read(path)
        self._tolerance = tolerance
        self._passed = 0
        self._checked_on: set[str] = set()
        self._falls: list[str] = []
        self.network = networks.to_check(self._saved) if is_free else None
        """The one to run on in place of the default, of which the file has no figures."""

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if measured := _measured(report):
            network, test, entry = measured
            saved = self._saved.get(network, {}).get(test, {})
            if rises := list(gas_snapshots.rises(saved, entry, self._tolerance)):
                problem = "Gas rose above" if saved else "This test is missing from"
                heading = f"{problem} {self._path.name}, for {network}:"
                report.outcome = "failed"
                report.longrepr = "\n  ".join([heading, *rises]) + f"\n{_ADVICE}"
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if measured := _measured(report):
            network, test, entry = measured
            saved = self._saved.get(network, {}).get(test, {})
            self._passed += bool(saved)
            self._checked_on.add(network)
            self._falls += (
                f"{test}: {f}" for f in gas_snapshots.falls(saved, entry, self._tolerance)
            )

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.section("gas snapshot")
        terminalreporter.line(f"Tests within their gas in {self._path.name}: {self._passed}.")
        if self.network and self._checked_on == {self.network.name}:
            terminalreporter.line(
                f"It has no figures for {networks.DEFAULT}, today's mainnet, so the tests ran on "
                f"{self.network.name}. To move on, run pytest --gas-snapshot=update."
            )
        if self._falls:
            terminalreporter.line("Gas fell here. To keep the gain, run --gas-snapshot=update.")
            for line in sorted(self._falls):
                terminalreporter.line(f"  {line}")


class Update:
    """A test that did not run, or did not pass, keeps its entry for as long as it exists."""

    def __init__(self, path: Path, config: pytest.Config) -> None:
        self._path = path
        self._config = config
        self._saved = gas_snapshots.read(path) if path.exists() else {}
        self._measured: list[tuple[str, str, Entry]] = []
        self._collected: set[str] = set()
        self._summary = f"The run did not finish, so {path.name} is as it was."

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self._collected.add(item.nodeid)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """Under xdist, only the workers collect."""
        self._collected.update(getattr(node, "workeroutput", {}).get(_COLLECTED, ()))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if measured := _measured(report):
            self._measured.append(measured)

    def _gone(self) -> set[str]:
        """The saved tests whose file is missing, or was collected whole and does not have them."""
        config = self._config
        narrowed = config.getoption("lf", False) or any("::" in given for given in config.args)
        whole = set() if narrowed else {test.partition("::")[0] for test in self._collected}
        saved = {test for tests in self._saved.values() for test in tests}
        homes = {test: test.partition("::")[0] for test in saved - self._collected}
        return {t for t, f in homes.items() if f in whole or not (config.rootpath / f).exists()}

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        finished = exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)
        if hasattr(self._config, "workeroutput"):
            self._config.workeroutput[_COLLECTED] = sorted(self._collected)
        elif finished and not self._config.option.collectonly:
            try:
                gone = self._gone()
                self._summary = gas_snapshots.update(self._path, self._saved, self._measured, gone)
            except InputError as error:
                self._summary = f"error: {error}"
                session.exitstatus = pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.section("gas snapshot")
        terminalreporter.line(self._summary)


def for_options(config: pytest.Config) -> Check | Update:
    given = config.option
    path = config.rootpath / (given.gas_snapshot_file or "gas-snapshot.json")
    try:
        tolerance = Tolerance.parse(given.gas_snapshot_tolerance or "0")
        if given.gas_snapshot != "check":
            return Update(path, config)
        chosen = given.move_network, given.move_schedule, given.move_state, given.move_fork
        return Check(path, tolerance, is_free=not any(chosen))
    except InputError as error:
        raise pytest.UsageError(f"--gas-snapshot: {error}") from None
