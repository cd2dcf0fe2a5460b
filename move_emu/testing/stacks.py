"""Adds to the report of a failed test the Move stack of its last transaction, if that failed."""

from collections.abc import Generator

import pytest

from move_emu.testing.isolation import Isolation
from move_emu.vm.receipt import Failure, Receipt


class Stacks:
    def __init__(self, isolation: Isolation) -> None:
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
            if last and last[0].stack and (text := str(Failure(last[0]))) not in str(error):
                item.add_report_section("call", "failure of the last transaction", text)
            raise
