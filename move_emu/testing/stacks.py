"""Adds to the report of a failed test the failure of its last transaction, or its trace."""

import contextlib
from collections.abc import Generator

import pytest

from move_emu.display.tracing import Tracing
from move_emu.errors import InputError
from move_emu.testing.isolation import Isolation
from move_emu.vm.receipt import Failure, Receipt


def tracing_of(config: pytest.Config) -> Tracing | None:
    depth = config.option.move_trace_depth
    if depth is not None and depth < 0:
        raise pytest.UsageError("--move-trace-depth must be 0 or more.")
    return Tracing(depth) if depth is not None else Tracing() if config.option.move_trace else None


class Stacks:
    def __init__(self, isolation: Isolation, tracing: Tracing | None) -> None:
        self._tracing = tracing
        self._isolation = isolation

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        chain, last = self._isolation.chain, list[Receipt]()
        if not chain:
            return (yield)

        def keep(receipt: Receipt, _: bool) -> None:
            last[:] = [receipt]

        try:
            with chain.observe(keep):
                return (yield)
        except (Exception, pytest.fail.Exception) as error:
            failed = [error.result] if isinstance(error, Failure) else last
            if self._tracing and failed:
                with contextlib.suppress(InputError):  # It ran with writes=False.
                    text = self._tracing.text(self._tracing.of(failed[0]))
                    item.add_report_section("call", "trace of the last transaction", text)
            elif last and last[0].stack and (text := str(Failure(last[0]))) not in str(error):
                item.add_report_section("call", "failure of the last transaction", text)
            raise
