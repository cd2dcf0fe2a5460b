"""A server on a fork answers for the whole of its node's state, not only for what it has read."""

import pytest
import recorded
from recorded_node import Refusal

from move_emu import Chain
from move_emu.vm.keys import split_group

EXAMPLE = "--scenario", "examples/first-trade.scenario"
FOREIGN = {"type": "0xbeef::pool::Pool", "data": {"depth": "7"}}


def by_type(resources):
    return {resource["type"]: resource["data"] for resource in resources}


def test_listings_are_the_nodes_with_our_changes_over_them(serve, connect, request):
    first = serve("--clock", "manual", EXAMPLE[0], request.config.rootpath / EXAMPLE[1])
    api = connect(Chain.fork(first.url))
    forked = api.chain.version
    for who in ("ace", "econia", "0x1", "0xa"):
        for listing in ("resources", "modules"):
            path = f"/accounts/{api.address(who)}/{listing}"
            assert sorted(map(str, api.get(path))) == sorted(
                map(str, first.get(f"/v1{path}").json())
            )
    path = f"/accounts/{api.address('ace')}/resources"
    before = by_type(api.get(path))
    api.commit(api.signed())
    after = by_type(api.get(path))
    assert [name for name in before if before[name] != after[name]] == ["0x1::account::Account"]
    assert by_type(api.get(path, ledger_version=forked)) == before
    assert set(map(str, split_group(api.bcs(path)))) == set(after)


@pytest.fixture
def lines():
    return recorded.read("aptos-1.45", "examples", 1)


def test_a_resource_with_no_port_has_the_nodes_json(node, connect, lines):
    def foreign(parts, query, answer):
        binary = "x-bcs" in server.requests[-1][1]["Accept"]
        if parts[-1] == FOREIGN["type"]:
            return b"\7" if binary else FOREIGN
        return [FOREIGN] if parts[-1] == "resources" else answer()

    server = node(lines, fault=foreign)
    api = connect(Chain.fork(server.url))
    assert api.get("/accounts/0x5/resources") == [FOREIGN]
    assert api.get(f"/accounts/0x5/resource/{FOREIGN['type']}") == FOREIGN


def test_a_node_that_cannot_list_gives_an_error_and_never_a_part(node, connect, lines):
    def unindexed(parts, query, answer):
        if parts[-1] == "resources":
            raise Refusal(500, "internal_error", "Indexer reader doesn't exist")
        return answer()

    api = connect(Chain.fork(node(lines, fault=unindexed).url))
    answer = api.http.get("/v1/accounts/0x1/resources")
    assert (answer.status_code, "without the indexer" in answer.text) == (503, True)


def test_the_state_that_a_server_saves_is_still_a_fork(node, connect, lines, tmp_path):
    saved, downloaded = tmp_path / "saved.json", tmp_path / "downloaded.json"
    api = connect(Chain.fork(node(lines).url), save=saved)
    api.http.post("/emu/save").raise_for_status()
    downloaded.write_bytes(api.http.get("/emu/state").content)
    assert Chain.load(saved).balance("econia") == Chain.load(downloaded).balance("econia") > 0
