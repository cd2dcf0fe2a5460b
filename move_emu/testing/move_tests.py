"""`--move-tests`: collects the `#[test]` functions of each `.move` file."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

from move_emu import project
from move_emu.cli.suites import Storage
from move_emu.coverage import Coverage
from move_emu.errors import InputError
from move_emu.project.folders import INFO
from move_emu.testing import metering
from move_emu.testing.stacks import tracing_of
from move_emu.unit_tests import reports, suites
from move_emu.unit_tests.running import Runner, Settings
from move_emu.unit_tests.suites import UnitTest


def _package_of(file: Path) -> Path | None:
    """Its package's folder, or the build in which it is a copy."""
    build = file.parent.parent
    return build if (build / INFO).is_file() else project.find_manifest(file.parent)


class MoveTests:
    def __init__(
        self,
        config: pytest.Config,
        options: Callable[[], dict[str, Any]],
        coverage: Coverage | None,
    ) -> None:
        self._config = config
        self._options = options
        self._coverage = coverage
        self._runners: dict[Path, Runner | None] = {}

    def _start(self, package: Path) -> Runner:
        given = self._config.option
        state = given.move_state and self._config.invocation_params.dir / given.move_state
        storage = Storage(self._options(), state, given.move_fork, given.move_at)
        settings = Settings(by_function=given.gas_report, tracing=tracing_of(self._config))
        return Runner(storage.load(suites.read(package)), settings, self._coverage)

    def tests(self, package: Path, file: Path) -> list[tuple[Runner, UnitTest]]:
        """A package that cannot be loaded raises its error once, and then has no tests."""
        if package not in self._runners:
            self._runners[package] = None
            runner = self._start(package)
            self._runners[package] = runner if runner.loaded.suite.tests else None
        if not (found := self._runners[package]):
            return []
        real = file.resolve()
        paths = {test.path for test in found.loaded.suite.tests}
        same = {path for path in paths if path.resolve() == real}
        return [(found, test) for test in found.loaded.suite.tests if test.path in same]

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> "MoveFile | None":
        if file_path.suffix == ".move" and (package := _package_of(file_path)):
            return MoveFile.from_parent(parent, path=file_path, plugin=self, package=package)
        return None


class MoveFile(pytest.File):
    def __init__(self, *, plugin: MoveTests, package: Path, **node: Any) -> None:
        super().__init__(**node)
        self._plugin = plugin
        self._package = package

    def collect(self) -> Iterator[pytest.Collector]:
        try:
            found = self._plugin.tests(self._package, self.path)
        except InputError as error:
            raise self.CollectError(f"cannot collect the Move tests: {error}") from None
        for name in dict.fromkeys(test.function.module for _, test in found):
            own = [(runner, test) for runner, test in found if test.function.module == name]
            yield MoveModule.from_parent(self, name=name, tests=own)


class MoveModule(pytest.Collector):
    def __init__(self, *, tests: list[tuple[Runner, UnitTest]], **node: Any) -> None:
        super().__init__(**node)
        self._tests = tests

    def collect(self) -> Iterator[pytest.Item]:
        for runner, test in self._tests:
            yield MoveTest.from_parent(self, name=test.function.name, runner=runner, test=test)


class MoveTest(pytest.Item):
    def __init__(self, *, runner: Runner, test: UnitTest, **node: Any) -> None:
        super().__init__(**node)
        self._runner = runner
        self._test = test

    def runtest(self) -> None:
        try:
            verdict = self._runner.run(self._test)
        except InputError as error:  # The node of a fork has failed.
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        self.add_report_section("call", "debug", "\n".join(verdict.output))
        gas = {self._test.short_name: [verdict.gas.used]}
        metering.begin_reading(self, self._runner.loaded.chain, gas)["calls"] = verdict.calls
        if verdict.result != "pass":
            pytest.fail(reports.explanation(verdict), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._test.line - 1, self._test.short_name
