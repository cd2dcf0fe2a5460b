"""The instruction tables are what the recordings give, and hold for recordings they never saw."""

import collections

import pytest
import recorded
from harness import NETWORKS
from in_process import move_emu

from move_emu.engines.ports.calibration.fitting import Fit
from move_emu.recordings.calibrating import teach
from move_emu.recordings.reading import Recording

HELD_OUT = "trading-4.jsonl.xz", "structures-2.jsonl.xz"


def recordings(network):
    return sorted([*recorded.FOLDER.glob(f"{network}/*"), *recorded.FOLDER.glob(f"{network}@*/*")])


@pytest.mark.parametrize("network", NETWORKS)
def test_the_shipped_table_is_up_to_date(network):
    done = move_emu("calibrate", "--check", *recordings(network))
    assert done.status == 0, done.out
    assert "0 do not fit" in done.out


def test_a_table_prices_recordings_that_were_left_out_of_its_fit():
    fit, paths = Fit(), recordings("aptos-1.45")
    for path in paths:
        if path.name not in HELD_OUT:
            with Recording(path) as recording:
                teach(fit, recording, lambda: None)
    table, _ = fit.solve()
    tally, worst = collections.Counter(), 0
    for path in (path for path in paths if path.name in HELD_OUT):
        with Recording(path) as recording:
            chain = recording.chain(table=table)
            for step in recording:
                result, real = step.run(chain, writes=False), step.data["gas_used"]
                tally[result.gas_used == real, result.exact] += 1
                worst = max(worst, abs(result.gas_used - real) / real)
    assert tally[True, True] >= 0.97 * tally.total() > 1000
    assert tally[False, True] == 0  # A miss always carries a caveat.
    assert worst <= 0.01


def test_the_order_of_recordings_does_not_matter(tmp_path):
    paths = [recorded.path("aptos-1.4", name) for name in ("examples", "assets")]
    for folder, ordered in (("a", paths), ("b", paths[::-1])):
        assert move_emu("calibrate", "--out", tmp_path / folder, *ordered).status == 0
    assert len({file.read_bytes() for file in tmp_path.glob("*/aptos-1.4.json")}) == 1


def test_a_stale_table_fails_the_check():
    done = move_emu("calibrate", "--check", recorded.path("aptos-1.4", "assets"))
    assert (done.status, "is stale" in done.out) == (1, True)


def test_a_function_that_does_not_fit_is_named_with_its_residual(tmp_path):
    lines = recorded.read("aptos-1.4", "examples")
    functions = lines[-1]["profile"]["functions"]
    name = next(name for name in functions if name.endswith("::signer::address_of"))
    count, gas = functions[name]["ops"]["RET"]
    functions[name]["ops"]["RET"] = [count + 1, gas // count * (count + 1)]
    done = move_emu("calibrate", "--out", tmp_path, recorded.write(tmp_path / "r.jsonl", lines))
    assert done.status == 1
    assert "0x1::signer::address_of does not fit: the chain has instr.ret " in done.out
