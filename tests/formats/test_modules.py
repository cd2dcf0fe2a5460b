"""Modules in a state: their keys, and how format 2 holds or lists them."""

import json

import recorded
from in_process import move_emu

from move_emu import Address, Chain
from move_emu.formats import node_json
from move_emu.vm.keys import StateKey
from move_emu.vm.receipt import Write

OWNER = "0x1f6220e55a11e86d3d0b3f3cc9b6d315472b5d5d75a944ea8352d21469eed0a6"
COUNTER = StateKey.module(Address.parse(OWNER), "counter")


def test_a_modules_key_has_the_chains_hash_and_size():
    """The real VM took a deposit of 245,600 octas, at 400 a byte, for 541 bytes under this key."""
    (change,) = node_json.changes(Chain().program, Write(COUNTER, "create", b"\1", None))
    assert change == {
        "type": "write_module",
        "address": OWNER,
        "state_key_hash": "0xba694660c689ef8e487db2e30de163244fed0062beda1278b4149959b81ded98",
        "data": {"bytecode": "0x01", "abi": None},
    }
    assert COUNTER.size + 541 == 245_600 // 400


def test_a_state_keeps_the_modules_that_it_holds_and_lists(tmp_path):
    file = tmp_path / "state.json"
    Chain().save(file)
    header = json.loads(file.read_text())
    held = {"address": OWNER, "module": "counter", "value": "0x010203", "deposit": [1, 2, 3]}
    market = {"address": header["packages"]["econia"], "module": "market", "size": 19_265}
    code = [market | {"sha3": "0x" + "ab" * 32, "deposit": [4, 5, 6]}]
    file.write_text(json.dumps(header | {"state": [*header["state"], held], "code": code}))
    chain = Chain.load(file)
    assert chain.program.size(COUNTER.owner, "counter") == 3
    assert chain.program.size(chain.address("econia"), "market") == 19_265
    chain.save(file)
    saved = json.loads(file.read_text())
    assert (held in saved["state"], saved["code"]) == (True, code)


def test_a_steps_index_is_written_again(tmp_path):
    header, first = recorded.read("aptos-1.45", "examples", 1)
    file = recorded.write(tmp_path / "in.jsonl", [header, first | {"index": 7}])
    assert move_emu("replay", file, "--engine", "ports", "--write", tmp_path / "out").status == 0
    assert json.loads((tmp_path / "out").read_text().splitlines()[1])["index"] == 7


def test_an_unknown_engine_is_refused():
    file = recorded.path("aptos-1.45", "examples")
    assert "Did you mean ports?" in move_emu("replay", file, "--engine", "port").refusal()
