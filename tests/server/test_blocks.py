"""Clients and Move see the same blocks and epochs."""

import pytest
from compiled import npm_code

from move_emu import Chain, scenario


@pytest.fixture
def chain():
    chain = Chain(code=[npm_code()])
    chain.fund("ace", 10**10)
    return chain


def agreed(api):
    info = api.get("")
    (height,) = api.view("0x1::block::get_current_block_height").json()
    epoch = api.get("/accounts/0x1/resource/0x1::reconfiguration::Configuration")["data"]["epoch"]
    assert (info["block_height"], info["epoch"]) == (height, epoch)
    return int(height), int(epoch)


def test_blocks_go_on_from_the_height_that_clients_saw(connect, chain):
    api = connect(chain)
    api.commit(api.signed())
    start = int(api.get("")["block_height"])
    saved = api.http.post("/emu/snapshots").json()["id"]
    assert api.http.post("/emu/blocks").json()["block_height"] == start + 1
    assert agreed(api) == (start + 1, 1)
    version = api.commit(api.signed())["version"]
    assert api.post(api.signed(expiration=1)).status_code == 400
    assert agreed(api) == (start + 2, 1)
    api.http.post("/emu/blocks", json={"count": 10}).raise_for_status()
    api.http.post("/emu/epochs").raise_for_status()
    assert agreed(api) == (start + 13, 2)
    assert api.get(f"/blocks/by_height/{start + 2}")["last_version"] == version
    assert api.get(f"/blocks/by_version/{start}")["block_height"] == str(start)
    assert api.http.get(f"/emu/profiles/by_version/{version}").status_code == 200
    api.http.post(f"/emu/snapshots/{saved}/revert")
    assert (api.get("")["block_height"], api.get("")["epoch"]) == (str(start), "1")


def test_the_blocks_of_a_scenario_are_served(connect, chain):
    api = connect(chain)
    send = "ace: aptos_account::transfer(ace, 1)"
    text = f"account ace; {send}; advance 2 blocks; {send}; {send}; advance 1 epoch"
    assert not api.node.run_scenario(scenario.parse(text)).failures
    assert agreed(api) == (3, 2)
    listed = api.get("/blocks/by_height/2", with_transactions="true")["transactions"]
    assert [each["type"] for each in listed].count("user_transaction") == 2
    assert api.get("")["oldest_block_height"] == "0"


def test_the_seed_is_set_and_bad_requests_change_nothing(connect, chain):
    api, path = connect(chain), "/accounts/0x1/resource/0x1::randomness::PerBlockRandomness"
    before = api.get(path), api.get("")
    for route, body in (("blocks", {"count": 0}), ("epochs", {"n": 1}), ("seed", {"seed": True})):
        assert api.http.post(f"/emu/{route}", json=body).status_code == 400
    assert (api.get(path), api.get("")) == before
    api.http.post("/emu/seed", json={"seed": 7}).raise_for_status()
    assert api.get(path) != before[0]


def test_a_past_transaction_is_profiled_with_the_replacements_that_it_met(connect, chain):
    api, send = connect(chain), "ace: aptos_account::transfer(ace, 1)"
    text = f"{send}; replace aptos_account::transfer; {send}; restore aptos_account::transfer"
    assert not api.node.run_scenario(scenario.parse(text)).failures
    last = api.node.ledger.version
    for version, is_replaced in ((last - 1, False), (last, True)):
        profile = api.http.get(f"/emu/profiles/by_version/{version}").json()
        assert ("was replaced" in (profile["caveat"] or "")) == is_replaced
