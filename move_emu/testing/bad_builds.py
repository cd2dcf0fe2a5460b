"""Says once, and with no traceback, that a package has no build that can be used."""

from collections.abc import Generator
from pathlib import Path

import pytest

from move_emu.errors import BuildError, InputError


def _behind(error: BaseException | None) -> BuildError | None:
    while error is not None and not isinstance(error, BuildError):
        error = error.__cause__ or error.__context__
    return error


class BadBuilds:
    def __init__(self) -> None:
        self._first: dict[Path, str] = {}
        """The test under which each package's error is shown."""

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        raised = call.excinfo.value if call.excinfo else None
        is_ours = isinstance(raised, InputError | pytest.fail.Exception)
        if report.failed and is_ours and (error := _behind(raised)):
            first = self._first.setdefault(error.package, item.name)
            report.longrepr = str(raised) if first == item.name else f"no build: see {first}."
        return report
