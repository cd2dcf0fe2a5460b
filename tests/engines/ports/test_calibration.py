"""The instruction tables are what the recordings give, and hold for recordings they never saw."""

import collections

import pytest
import recorded
from in_process import move_emu

from move_emu.engines.ports.calibration.fitting import Fit, to_text
from move_emu.engines.ports.calibration.lending import Lender
from move_emu.engines.ports.tables import InstructionTable
from move_emu.recordings.calibrating import lender, teach
from move_emu.recordings.reading import Recording


def recordings(network):
    return sorted([*recorded.FOLDER.glob(f"{network}/*"), *recorded.FOLDER.glob(f"{network}@*/*")])


def teach_all(fits, paths):
    for path in paths:
        with Recording(path) as recording:
            teach(fits, recording, lambda: None)


def score(table, paths):
    """Counts of steps by whether their gas is right and is called exact, and the worst miss."""
    tally, worst = collections.Counter(), 0
    for path in paths:
        with Recording(path) as recording:
            chain = recording.chain(table=table)
            for step in recording:
                result, real = step.run(chain, writes=False), step.data.get("gas_used")
                if real:
                    tally[result.gas_used == real, result.exact] += 1
                    worst = max(worst, abs(result.gas_used - real) / real)
    return tally, worst


def test_the_deployed_table_is_up_to_date():
    done = move_emu("calibrate", "--check", *sorted(recorded.FOLDER.glob("fuzzed/*")))
    assert (done.status, "aptos-1.45-deployed.json is up to date" in done.out) == (0, True), (
        done.out
    )


@pytest.mark.parametrize(
    ("network", "held_out", "share_exact"),
    [
        ("aptos-1.45", ("trading-4", "structures-2"), 0.97),
        ("aptos-1.4", ("admin", "trading-4"), 0.85),
        ("aptos-1.2", ("admin", "trading-4"), 0.85),
    ],
)
def test_a_table_holds_for_unseen_recordings_and_with_them_is_the_shipped_one(
    network, held_out, share_exact
):
    """The two checks share a fit, as reading the recordings into it is most of their time."""
    fits, scored = {}, [recorded.path(network, name) for name in held_out]
    teach_all(fits, [path for path in recordings(network) if path not in scored])
    [(build, fit)] = fits.items()
    tally, worst = score(fit.solve(lender(build, {}))[0], scored)
    assert tally[True, True] >= share_exact * tally.total() > 700
    assert tally[False, True] == 0  # A miss always carries a caveat.
    assert worst <= 0.01

    teach_all(fits, scored)
    table, misfits = fit.solve(lender(build, {}))
    assert misfits == []
    is_up_to_date = to_text(table) == build.path.read_text("utf-8")
    assert is_up_to_date, f"{build.path.name} is stale: run `move-emu calibrate` on {network}"


def test_a_lent_count_is_exact_only_where_the_builds_were_seen_to_agree():
    def table(*names):
        return InstructionTable({name: {"entry": {"a": 2}, "if1": {"a": 5}} for name in names})

    fit, names = Fit(), ("p::m::same", "p::m::rebuilt", "p::m::unseen", "p::n::unseen")
    fit._add({("p::m::same", "entry"): 1}, {"a": 2}, "", "")
    fit._add({("p::m::rebuilt", "entry"): 1}, {"a": 3}, "", "")
    filled, misfits = fit.solve(Lender(table(*names), same_vm=True))
    assert (misfits, filled.functions["p::m::rebuilt"]) == (
        [],
        {"entry": {"a": 3}, "if1": {"a": 5}},
    )
    assert filled.estimates == {"p::m::rebuilt": ["if1"], "p::m::unseen": ["entry", "if1"]}
    assert fit.solve(Lender(table(*names)))[0].estimates.keys() == set(names)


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
