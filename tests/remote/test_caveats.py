"""A node whose rules are not those that were recorded is never called exact."""

import json
from datetime import UTC, datetime

import attrs
import pytest
import recorded
from in_process import move_emu

from move_emu import Chain, InputError
from move_emu.chain import schedules

TRANSFER = "econia", "0x1::aptos_account::transfer", "0x5", 1


@pytest.fixture
def lines():
    return recorded.read("aptos-1.45", "examples", 8)


def under(schedule, lines):
    return [lines[0] | {"gas_schedule": schedule}, *lines[1:]]


@pytest.mark.parametrize("schedule", ["v1.7", "v1.20", "v1.30.0"])
def test_rules_that_are_not_modelled_are_refused_or_skipped(node, lines, schedule):
    server, words = node(under(schedule, lines)), "rules before feature version 41 are not modelled"
    with pytest.raises(InputError, match=words):
        Chain.fork(server.url)
    done = move_emu("diff", "--node", server.url, "--from", 1001)
    assert (done.status, words in done.out, "0 compared, 8 skipped" in done.out) == (0, True, True)


def test_a_range_is_compared_from_where_the_rules_are_modelled(node, lines):
    server, key = node(under("v1.30.0", lines)), ("0x1", "0x1::gas_schedule::GasScheduleV2")
    server.history.json[key].append((1003, node(lines).history.json[key][0][1]))
    found = json.loads(move_emu("diff", "--node", server.url, "--from", 1001, "--json").out)
    assert (found["skipped"], found["compared"], found["differences"]) == (3, 5, 0)


def test_a_newer_feature_version_is_a_caveat_on_every_result(node, lines, tmp_path):
    newer = attrs.evolve(schedules.find("v1.45.0"), name="newer", feature_version=56)
    Chain.fork(node(under(schedules.to_json(newer), lines)).url).save(tmp_path / "fork.json")
    for chain in (Chain.load(tmp_path / "fork.json"), Chain.fork(node(lines).url, schedule=newer)):
        results = chain.simulate(*TRANSFER), chain.run_view("econia::registry::get_market_counts")
        assert all("feature version 56 are not" in result.caveat for result in results)
        assert all("ports follow the framework v1.46" in result.caveat for result in results)


def test_a_fork_of_september_pays_what_the_vm_of_september_did(node):
    lines = recorded.read("september", "econia-trading", 12)
    done = move_emu("diff", "--node", node(lines).url, "--from", 1001, "--engine=ports", "--json")
    assert (done.json()["differences"], done.json()["compared"]) == (
        0,
        len(recorded.committed(lines)),
    )


@pytest.mark.parametrize(("day", "exact"), [("2026-06-30 23:59", True), ("2026-07-01", False)])
def test_a_fork_later_than_the_model_has_a_caveat(node, lines, day, exact):
    time = int(datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp()) * 10**6
    chain = Chain.fork(node([lines[0], lines[1] | {"time": time}]).url, 1001)
    receipt = chain.submit(*TRANSFER).check()
    assert (receipt.exact, "as of June 2026" in receipt.caveat) == (exact, not exact)
