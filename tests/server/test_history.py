"""A committed version never changes, and every version has a transaction."""

from in_process import move_emu

from move_emu.scenario import load

APT = "0x1::aptos_coin::AptosCoin"
CLOCK = "/accounts/0x1/resource/0x1::timestamp::CurrentTimeMicroseconds"


def observe(api, version):
    at = {"ledger_version": version}
    return (
        api.view("0x1::coin::balance", api.address("tap"), types=[APT], **at)
        .raise_for_status()
        .json(),
        api.get(CLOCK, **at),
        api.get("/accounts/0xa/resource/0x1::fungible_asset::ConcurrentSupply", **at),
        api.balance("tap", **at),
        api.get(f"/blocks/by_version/{version}", with_transactions="true"),
    )


def test_neither_a_mint_nor_the_clock_reaches_back(connect):
    api, seen = connect(), {}
    for act in (
        lambda: api.fund("ace"),
        lambda: api.commit(api.signed()),
        lambda: api.fund("bee", 10**17),
        lambda: api.http.post("/emu/time", json={"advance_seconds": 5}),
    ):
        version = api.get("")["ledger_version"]
        seen[version] = observe(api, version)
        act()
        assert {version: observe(api, version) for version in seen} == seen
    assert api.get(CLOCK)["data"]["microseconds"] == api.get("")["ledger_timestamp"]


def test_what_a_scenario_funds_gets_a_version_of_its_own(connect, tmp_path):
    (file := tmp_path / "a.scenario").write_text(
        "account ace\nfund ace with 1 APT\nace: aptos_account::transfer(@0x5, 1)\n"
        "fund ace with 7 APT\n"
    )
    api = connect()
    api.node.run_scenario(load(file))
    kinds = [found["type"].partition("_")[0] for found in api.get("/transactions")]
    assert kinds == ["state", "state", "user", "state"]
    assert [api.balance("ace", ledger_version=v) // 10**8 for v in range(1000, 1004)] == [
        0,
        1,
        0,
        7,
    ]
    assert api.http.get("/emu/profiles/by_version/1003").status_code == 400


def test_a_revert_takes_back_a_mint(api):
    snapshot = api.http.post("/emu/snapshots").json()
    before = observe(api, snapshot["version"])
    api.fund("bee", 10**17)
    api.http.post(f"/emu/snapshots/{snapshot['id']}/revert")
    assert observe(api, api.get("")["ledger_version"]) == before


def test_our_own_history_has_no_differences(serve):
    http = serve()
    for amount in (5, 10**17):
        http.post("/fund", json={"address": "0x5", "amount": amount}).raise_for_status()
    found = move_emu("diff", "--node", http.url, "--from", 1000, "--json").json()
    assert (found["compared"], found["differences"], found["missing"]) == (2, 0, 0)
