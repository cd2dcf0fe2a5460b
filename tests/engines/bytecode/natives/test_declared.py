"""Every native that a framework declares is present, at a real price."""

import inspect
from pathlib import Path

import attrs
import pytest
from compiled import mainnet_code, npm_code
from native_bench import SCHEDULE, STRING, Bench

from move_emu.engines.bytecode import natives
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.move.address import Address
from move_emu.project import code
from move_emu.vm.release import PRICES_WITHOUT_SCHEDULE

NOT_IN_1_45 = ("aptos_framework.permissioned_signer.", "aptos_framework.storage_slot.")
"""The first was priced in release 1.26 alone, and the second is from 1.46 on."""


@pytest.mark.parametrize("folder", [mainnet_code, npm_code])
def test_no_native_of_a_framework_is_missing(folder):
    modules = code.by_digest([folder()]).values()
    declared = [(m.id, name) for m in modules for name, f in m.functions.items() if not f.code]
    assert ((FRAMEWORK, "bcs"), "to_bytes") in declared
    neither_or_both = [
        each for each in declared if bool(natives.find(*each)) == natives.is_instruction(*each)
    ]
    assert neither_or_both == []


def test_only_the_frameworks_vectors_have_instructions():
    assert natives.is_instruction((FRAMEWORK, "vector"), "length")
    assert not natives.is_instruction((FRAMEWORK, "vector"), "move_range")
    assert not natives.is_instruction((Address.parse("0xcafe"), "vector"), "length")


@pytest.mark.parametrize(
    ("folder", "listed"), [(".", natives._FILES), ("curves", natives._CURVE_FILES)]
)
def test_every_file_of_natives_is_listed(folder, listed):
    files = (Path(natives.__file__).parent / folder).glob("*.py")
    assert {path.stem for path in files if "\nNATIVES" in path.read_text()} == set(listed)


class Noting(dict):
    """Prices that note which of them were asked for."""

    def __init__(self, prices):
        super().__init__(prices)
        self.asked = set()

    def get(self, name, default=None):
        self.asked.add(name)
        return super().get(name, default)


def test_every_price_is_a_parameter_of_the_schedule():
    prices = Noting(SCHEDULE.prices)
    bench = Bench(schedule=attrs.evolve(SCHEDULE, prices=prices))
    prices.asked.clear()
    for module in natives._FILES + natives._CURVE_FILES:
        for name, native in natives._table(module).items():
            parameters = list(inspect.signature(native.link).parameters.values())
            any_number = parameters[-1].kind == inspect.Parameter.VAR_POSITIONAL
            bench.link(f"{module}::{name}", (STRING,) * (3 if any_number else len(parameters) - 1))
    assert len(prices.asked) > 100
    unknown = prices.asked.difference(prices, *PRICES_WITHOUT_SCHEDULE.values())
    assert {name for name in unknown if not name.startswith(NOT_IN_1_45)} == set()
