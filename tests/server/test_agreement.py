"""Answers whose form comes from a node's source: BCS, errors, ABIs and CORS."""

import pytest

from move_emu import Chain, Transaction
from move_emu.formats import node_bcs
from move_emu.move import bcs
from move_emu.vm import statuses

IN_BCS = {
    "content-type": "application/x.aptos.signed_transaction+bcs",
    "accept": "application/x-bcs",
}
PAGE = {"origin": "http://127.0.0.1:3000"}


def committed(data):
    found = node_bcs.Committed.read(reader := bcs.Reader(data))
    reader.finish()
    return found


def post(api, path, data):
    return api.http.post(f"/v1/transactions{path}", content=data, headers=IN_BCS)


def test_a_simulation_in_bcs_is_one_transaction(api):
    for terms in ({}, {"amount": 10**15}, {"gas_price": 1}):
        transaction = api.unsigned(**terms)
        expected, reader = api.simulate(transaction), post(api, "/simulate", transaction.encode())
        found = committed(reader.content)
        assert (found.version, found.gas_used) == (api.chain.version, int(expected["gas_used"]))
        assert (found.status.status == "Success") == expected["success"] == (not terms)
    assert found.status.code == statuses.numbers()["GAS_UNIT_PRICE_BELOW_MIN_BOUND"] == 15


def test_every_route_gives_a_transaction_the_same_bytes(api):
    sent, early = api.signed(), api.signed(sequence_number=5)
    version = api.commit(sent)["version"]
    data = api.bcs(f"/transactions/by_version/{version}")
    assert (data[0], committed(data[1:]).transaction) == (0, sent)
    for route in ("by_hash", "wait_by_hash"):
        assert api.bcs(f"/transactions/{route}/0x{sent.hash().hex()}") == data
    page = b"\1" + data[1:]
    assert api.bcs("/transactions", start=version) == page
    assert api.bcs(f"/accounts/{sent.sender}/transactions") == page
    assert api.bcs(f"/blocks/by_height/{version}", with_transactions="true")[64:] == b"\1" + page
    assert api.bcs(f"/blocks/by_version/{version}")[64:] == b"\0"
    reader = bcs.Reader(api.bcs("/transactions"))
    hashes = ["0x" + node_bcs.Committed.read(reader).hash.hex() for _ in range(reader.length())]
    reader.finish()
    assert hashes == [found["hash"] for found in api.get("/transactions")]
    api.post(early)
    assert api.bcs(f"/transactions/by_hash/0x{early.hash().hex()}") == b"\1" + early.encode()


def test_a_batch_answers_in_bcs(api):
    batch = bcs.sequence(map(Transaction.encode, [api.signed(), api.signed()]))
    answer = post(api, "/batch", batch)
    message = bcs.blob(b"Invalid transaction: Type: Validation Code: SEQUENCE_NUMBER_TOO_OLD")
    failure = message + b"\x0e" + b"\1" + bcs.u64(3) + bcs.u64(1)
    assert (answer.status_code, answer.content) == (206, b"\1" + failure)


def test_in_bcs_the_ledgers_numbers_and_modules_names_are_text(api):
    assert api.bcs("").startswith(b"\4" + b"\x011" + b"\x041002" + b"\x041000")
    assert api.bcs("/accounts/0x1/modules", limit=1).startswith(b"\1" + bcs.blob(b"0x1::bcs"))


def test_summaries_and_places_in_a_block(api):
    first, second = (api.commit(api.signed()) for _ in range(2))
    path = f"/accounts/{first['sender']}/transaction_summaries"
    for query, wanted in [({"limit": 1}, second), ({"start_version": 0, "limit": 1}, first)]:
        assert [found["transaction_hash"] for found in api.get(path, **query)] == [wanted["hash"]]
    assert api.bcs(path, limit=1).endswith(bytes.fromhex(second["hash"][2:]) + b"\1" + bcs.u64(1))
    span = {"start_version": 1001, "limit": 2}
    places = api.get("/transactions/auxiliary_info", **span)
    assert places == [{"transaction_index": None}, {"transaction_index": 1}]
    assert api.bcs("/transactions/auxiliary_info", **span) == b"\2\0\1\1\0\0\0"


@pytest.mark.parametrize(
    ("path", "status", "code"),
    [
        ("/accounts/0xZ", 400, "web_framework_error"),
        ("/accounts/0x1/resource/0x1::account", 400, "web_framework_error"),
        ("/transactions/by_hash/0x1", 400, "web_framework_error"),
        ("/transactions?start=x", 400, "web_framework_error"),
        ("/transactions?limit=0", 400, "invalid_input"),
        ("/transactions/by_version/9999", 404, "transaction_not_found"),
        ("/blocks/by_version/9999", 404, "version_not_found"),
        ("/blocks/by_height/9999", 404, "block_not_found"),
        ("/blocks/by_version/1", 410, "version_pruned"),
        ("/blocks/by_height/1", 410, "block_pruned"),
    ],
)
def test_errors_have_a_nodes_codes(traded, path, status, code):
    answer = traded.http.get(f"/v1{path}")
    assert (answer.status_code, answer.json()["error_code"]) == (status, code)


@pytest.mark.parametrize("network", ["aptos-1.45", "aptos-1.4"])
def test_a_balance_is_read_from_the_stores(connect, network):
    api = connect(Chain(network), scenario="first-trade.scenario")
    usdc = f"{api.address('faucet')}::example_usdc::ExampleUSDC"
    api.chain.fund("cad", 77, usdc)
    api.node.ledger.catch_up()
    assert api.balance("ace") == api.chain.balance("ace") > 0
    assert (api.balance("cad", usdc), api.balance("cad", "0x1::no::Coin")) == (77, 0)


def test_an_object_argument_is_its_address(api):
    function, types = "0x1::primary_fungible_store::balance", ["0x1::fungible_asset::Metadata"]
    assert api.view(function, api.address("ace"), "0xa", types=types).json() == ["10000000000"]
    assert api.view(function, api.address("ace"), {"inner": "0xa"}, types=types).status_code == 400
    tag = api.chain.tag(f"{function}<{types[0]}>")
    arguments = (bcs.blob(api.chain.address(who)) for who in ("ace", "0xa"))
    headers = {"content-type": "application/x.aptos.view_function+bcs"}
    body = tag.encode_struct() + bcs.sequence(arguments)
    assert api.http.post("/v1/view", content=body, headers=headers).json() == ["10000000000"]


def test_an_abi_marks_each_event_that_is_emitted_without_a_handle(traded):
    marked = {
        f"0x1::{module['abi']['name']}::{struct['name']}"
        for module in traded.get("/accounts/0x1/modules")
        for struct in module["abi"]["structs"]
        if struct["is_event"]
    }
    events = [e for t in traded.get("/transactions", limit=100) for e in t.get("events", ())]
    emitted = {event["type"] for event in events if event["guid"]["account_address"] == "0x0"}
    assert (
        {"0x1::fungible_asset::Deposit", "0x1::transaction_fee::FeeStatement"} <= emitted <= marked
    )
    assert "0x1::coin::DepositEvent" not in marked


def test_a_page_may_call_the_node_and_the_faucet_but_never_our_routes(api):
    asking = PAGE | {
        "access-control-request-method": "POST",
        "access-control-request-headers": "x-a",
    }
    for path in ("/v1/view", "/v1/accounts/nope/resources", "/fund"):
        answer = api.http.options(path, headers=asking)
        allowed = [answer.headers[f"access-control-allow-{what}"] for what in ("origin", "headers")]
        assert (answer.status_code, allowed) == (200, [PAGE["origin"], "x-a"])
    refused = api.http.get("/v1/accounts/nope", headers=PAGE).headers
    assert refused["access-control-allow-origin"] == PAGE["origin"]
    assert "x-aptos-ledger-version" in refused["access-control-expose-headers"]
    put = asking | {"access-control-request-method": "PUT"}
    assert api.http.options("/v1", headers=put).status_code == 403
    for answer in (
        api.http.options("/emu/time", headers=asking),
        api.http.get("/emu", headers=PAGE),
    ):
        assert answer.is_client_error
        assert not any(name.startswith("access-control") for name in answer.headers)
