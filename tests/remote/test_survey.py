"""`move-emu schedules --node`: whether we know a node's rules, and what we do not."""

import json

import pytest
import recorded
from in_process import move_emu

from move_emu.vm import features


@pytest.fixture
def header():
    return recorded.read("bytecode-npm", "swaps", 1)[0] | {"code": []}


def test_a_known_node(node, header):
    url = node([header]).url
    found = move_emu("schedules", "--node", url, "--json").json()
    assert (found["known"], found["network"], found["schedule"]) == (True, "aptos-1.45", "v1.45.0")
    assert found["flags"]
    assert "prices: the same as v1.45.0." in move_emu("schedules", "--node", url).out
    compared = move_emu("schedules", "v1.48.0", "--node", url, "--json").json()
    assert compared == move_emu("schedules", "v1.48.0", "v1.45.0", "--json").json()
    assert "give one at most" in move_emu("schedules", "v1.4", "v1.2", "--node", url).refusal()


def test_all_that_is_not_known_is_listed(node, header):
    def newer(parts, query, answer):
        if parts[-1].endswith("::Features"):
            return features.encode([1, 200, 201])
        found = answer()
        if parts[-1].endswith("GasScheduleV2"):
            entries = [e for e in found["data"]["entries"] if e["key"] != "instr.nop"]
            entries.append({"key": "instr.new\x1b[2J", "val": "1234"})
            return found | {"data": {"feature_version": "99", "entries": entries}}
        return found

    url = node([header], fault=newer).url
    done = move_emu("schedules", "--node", url, "--json")
    found = json.loads(done.out)
    assert (done.status, found["known"], found["unknown_version"]) == (1, False, True)
    assert found["unknown_flags"] == [200, 201]
    assert found["unknown_prices"]["instr.new\x1b[2J"] == 1234
    assert "instr.nop" in found["missing_prices"]
    text = move_emu("schedules", "--node", url).out
    for words in ("version 99: NOT KNOWN", "NOT KNOWN: 200, 201", "= 1,234", "node: instr.nop"):
        assert words in text
    assert "\x1b" not in text
