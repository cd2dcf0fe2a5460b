"""Notes the gas that each test uses on its report, which xdist carries home from a worker."""

from collections.abc import Generator
from typing import Any, NotRequired, TypedDict

import pytest

from move_emu.chain import Chain
from move_emu.move.tags import TypeTag
from move_emu.testing.isolation import Isolation, hypothesis_handle
from move_emu.testing.observed import ObservedChain
from move_emu.vm.payloads import Script
from move_emu.vm.receipt import Receipt


class Reading(TypedDict):
    """Plain data, as xdist sends nothing else."""

    test: str
    network: str
    gas: dict[str, list[int]]
    """By function, the gas units of each transaction."""
    reported: dict[str, list[int]]
    """The same with each script under its name. A snapshot has them all under `script`."""
    inexact: list[str]
    """The reported functions whose gas rests on more than recorded prices."""
    random: bool
    """Hypothesis chose the transactions."""
    calls: NotRequired[Any]
    """Only a Move test has these `Calls`. Its `gas` is that of the test itself."""


_READING = pytest.StashKey[Reading]()
_NAME = pytest.StashKey[str]()


def reading_of(report: pytest.TestReport) -> Reading | None:
    return getattr(report, "move_emu_gas", None)


def begin_reading(item: pytest.Item, chain: Chain, gas: dict[str, list[int]]) -> Reading:
    reading = item.stash[_READING] = Reading(
        test=item.stash.get(_NAME, item.nodeid),
        network=chain.network.name,
        gas=gas,
        reported={},
        inexact=[],
        random=bool(hypothesis_handle(item)),
    )
    return reading


def _name(chain: ObservedChain, function: TypeTag) -> str:
    """By package, so that it stays the same when the package moves."""
    home = chain.program.module_at(function.address, function.module)
    return f"{home.path}::{function.name}" if home else function.path


def _script_name(chain: ObservedChain, script: Script) -> str:
    """As it is called, or else by its hash."""
    known = (name for (_, name), code in chain.scripts.items() if code == script.code)
    name = next((name for name in known if name != "main"), f"{script.hash().hex():.8}")
    return f"script::{name}"


class Metering:
    def __init__(self, isolation: Isolation) -> None:
        self._isolation = isolation

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        item.stash[_NAME] = item.nodeid  # Before xdist adds the name of a group to it.

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        chain = self._isolation.chain
        if not chain:
            return (yield)
        reading = begin_reading(item, chain, {})

        def note(receipt: Receipt, submitted: bool) -> None:
            if submitted and not receipt.discarded:
                sent, mark = receipt.transaction, "" if receipt.success else " (failed)"
                name = _name(chain, sent.function) + mark
                reading["gas"].setdefault(name, []).append(receipt.gas_used)
                name = _script_name(chain, sent.script) + mark if sent.script else name
                reading["reported"].setdefault(name, []).append(receipt.gas_used)
                if name not in reading["inexact"] and not receipt.exact:
                    reading["inexact"].append(name)

        with chain.observe(note):
            return (yield)

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "call" and _READING in item.stash:
            vars(report)["move_emu_gas"] = item.stash[_READING]
            del item.stash[_READING]
        return report
