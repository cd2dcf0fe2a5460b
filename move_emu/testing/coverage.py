"""`--move-coverage` and `--move-lcov`: what the tests ran on the `chain` fixture."""

from pathlib import Path
from typing import Any

import pytest

from move_emu.cli.outputs import check_outputs
from move_emu.coverage import Coverage, Report
from move_emu.coverage.model import Covered
from move_emu.errors import InputError
from move_emu.formats import files

_SENT = "move_emu_coverage"


class CoveragePlugin:
    """Under xdist each worker counts for itself, and sends its report home at the end."""

    def __init__(self, config: pytest.Config) -> None:
        self.coverage = Coverage()
        self._report = Report()
        self._shown: bool = config.option.move_coverage
        folder, lcov = config.invocation_params.dir, config.option.move_lcov
        self._path: Path | None = lcov and folder / lcov
        self._outcome = ""
        state = config.option.move_state
        try:
            tests = (folder / name.partition("::")[0] for name in config.args)
            inputs = [state and folder / state, *filter(Path.is_file, tests)]
            check_outputs(self._path, inputs=inputs)
        except InputError as error:
            raise pytest.UsageError(f"--move-lcov: {error}") from None

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        covered, notes = getattr(node, "workeroutput", {}).get(_SENT, ((), {}))
        self._report.add(Covered(*file) for file in covered)
        self._report.notes |= notes

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        own = self.coverage.report()
        if (output := getattr(session.config, "workeroutput", None)) is not None:
            output[_SENT] = list(map(tuple, own.files)), own.notes
            return
        self._report.add(own.files)
        self._report.notes |= own.notes
        if self._path and self._report.files:
            try:
                with files.write_atomically(self._path) as file:
                    file.write(self._report.lcov())
                self._outcome = f"Wrote {self._path}. {self._report.lcov_warning}".strip()
            except InputError as error:
                self._outcome, session.exitstatus = str(error), pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.section("Move coverage")
        if self._shown or not self._report.files:
            terminalreporter.line(self._report.text())
        if self._outcome:
            terminalreporter.line(self._outcome)
