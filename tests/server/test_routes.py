"""The node's routes, and our own."""

import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from fuzzing import mutations
from in_process import move_emu

from move_emu import Chain, Transaction
from move_emu.vm.authenticators import Authenticator, Signature

SIGNED = {"content-type": "application/x.aptos.signed_transaction+bcs"}


def test_every_answer_describes_the_ledger(api):
    info = api.get("")
    for answer in (api.http.get("/v1/-/healthy"), api.http.get("/v1/nowhere")):
        assert answer.headers["x-aptos-ledger-version"] == info["ledger_version"]
        assert answer.headers["x-aptos-chain-id"] == "4"


def test_earlier_versions_can_be_read(api):
    version = int(api.commit(api.signed(amount=5))["version"])
    assert [api.balance("bee", ledger_version=v) for v in (version - 1, version)] == [0, 5]
    path = f"/v1/accounts/{api.address('ace')}"
    answers = [api.http.get(path, params={"ledger_version": v}) for v in (0, version + 1)]
    found = [(answer.status_code, answer.json()["error_code"]) for answer in answers]
    assert found == [(410, "version_pruned"), (404, "version_not_found")]


def test_resources_page_by_cursor_and_come_in_bcs(traded):
    path = f"/accounts/{traded.address('ace')}/resources"
    paged, start = [], {}
    while start is not None:
        answer = traded.http.get(f"/v1{path}", params={"limit": 2, **start})
        paged += answer.json()
        cursor = answer.headers.get("x-aptos-cursor")
        start = cursor and {"start": cursor}
    assert paged == traded.get(path)
    assert len(paged) > 4
    kind = traded.chain.type(paged[0]["type"])
    assert (
        kind.to_json(kind.decode(traded.bcs(f"{path[:-1]}/{paged[0]['type']}"))) == paged[0]["data"]
    )


def test_a_table_item_is_read_by_its_typed_key(traded):
    econia = traded.address("econia")
    accounts = traded.get(
        f"/accounts/{traded.address('ace')}/resource/{econia}::user::MarketAccounts"
    )
    url = f"/v1/tables/{accounts['data']['map']['handle']}/item"
    request = {"key_type": "u128", "value_type": f"{econia}::user::MarketAccount"}
    assert (
        traded.http.post(url, json=request | {"key": str(1 << 64)}).json()["lot_size"] == "10000000"
    )
    assert traded.http.post(url, json=request | {"key": "7"}).status_code == 404


def test_transactions_and_events_page(traded):
    sent = traded.get(f"/accounts/{traded.address('ace')}/transactions", start=1, limit=2)
    assert [found["sequence_number"] for found in sent] == ["1", "2"]
    assert traded.get("/transactions", start=sent[0]["version"], limit=2) == sent
    econia = traded.address("econia")
    path = f"/accounts/{econia}/events/{econia}::registry::Registry/market_registration_events"
    assert [event["data"]["market_id"] for event in traded.get(path)] == ["1"]


def test_a_batch_reports_each_failure(api):
    batch = [
        api.signed(),
        api.signed(gas_price=1, sequence_number=1),
        api.signed(sequence_number=1),
    ]
    answer = api.post(b"\3" + b"".join(map(Transaction.encode, batch)), "/batch")
    (failure,) = answer.json()["transaction_failures"]
    assert (answer.status_code, failure["transaction_index"], api.balance("bee")) == (206, 1, 2)


@pytest.mark.parametrize("party", ["sender", "other", "sponsor"])
def test_every_partys_signature_is_verified(api, party):
    ace, cad, dao = map(api.chain.account, ("ace", "cad", "dao"))
    api.fund("dao")
    good = ace.sign(api.unsigned(), [cad], dao)
    bad = ace.sign(api.unsigned(amount=2), [cad], dao).authenticator
    field = {"sender": "sender", "other": "secondary", "sponsor": "fee_payer"}[party]
    forged = good._replace(
        authenticator=good.authenticator._replace(**{field: getattr(bad, field)})
    )
    assert "INVALID_SIGNATURE" in api.post(forged).text
    assert api.post(good).status_code == 202


def test_a_single_key_signs_for_its_own_address(api):
    key = api.signed().authenticator.sender._replace(scheme="single_key")
    address = api.chain.impersonate("0x" + key.authentication_key.hex()).address
    api.fund(address)
    proof = api.chain.account("ace").sign(api.unsigned(address)).authenticator.sender.signature
    signature = Signature("single_key", key.public_key, proof)
    single = api.unsigned(address)._replace(authenticator=Authenticator("single_sender", signature))
    assert api.commit(single)["success"]


def test_what_is_not_supported_is_refused_in_words(api):
    transaction = api.unsigned()
    raw, publish = transaction.raw(), api.chain.tag("0x1::code::publish_package_txn")
    for data, words in [
        (raw[:40] + b"\5" + raw[41:], "encrypted transactions are not supported"),
        (transaction._replace(function=publish).encode(), "publishing code is not supported"),
    ]:
        answer = api.post(data)
        assert (answer.status_code, words in answer.text) == (400, True)


def test_bad_input_gets_a_4xx(api):
    deep = "vector<" * 500 + "u8" + ">" * 500
    answers = [
        api.http.post("/v1/view", content=b"[" * 100_000),
        api.http.post("/v1/view", content=b'{"function": 1'),
        api.view("0x1::coin::decimals", types=[deep]),
        api.post(bytes((1 << 20) + 1)),
        api.post(api.signed().raw()[:41] + bytes(32) + b"\1a\1b\1" + b"\6" * 5000),
        api.http.get("/v1/accounts/0xZ"),
        api.http.get("/v1/transactions", params={"limit": "-1"}),
    ]
    assert [answer.status_code for answer in answers] == [400, 400, 400, 413, 400, 400, 400]
    for data in mutations([api.unsigned().encode(), api.signed().encode()], 300):
        assert api.post(data, "/simulate").status_code in (200, 400)


def test_a_revert_takes_back_history_too(api):
    snapshot = api.http.post("/emu/snapshots").json()
    transaction = api.signed()
    api.commit(transaction)
    assert api.http.post(f"/emu/snapshots/{snapshot['id']}/revert").status_code == 200
    assert (api.find(transaction).status_code, api.balance("bee")) == (404, 0)
    assert api.commit(transaction)["version"] == str(snapshot["version"] + 1)


def test_a_manual_clock_moves_only_on_request(connect):
    api = connect()
    api.fund("ace")
    assert api.get("")["ledger_timestamp"] == str(Chain().time)
    assert (
        api.http.post("/emu/time", json={"advance_seconds": 2}).json()["time"] == Chain().time + 2e6
    )
    assert api.http.post("/emu/time", json={"microseconds": 5}).status_code == 400
    start = time.time()
    assert int(connect(clock="wall").get("")["ledger_timestamp"]) >= start * 1e6


def test_an_old_transaction_has_a_profile(traded):
    old = traded.get("/transactions", limit=3)[0]
    profile = traded.http.get(f"/emu/profiles/by_hash/{old['hash']}").json()
    assert profile["gas_used"] == int(old["gas_used"])
    assert traded.http.get("/emu", headers={"origin": "http://127.0.0.1"}).status_code == 403


def test_a_kill_while_saving_leaves_a_whole_file(serve, tmp_path):
    state = tmp_path / "state.json"
    http = serve("--save", state)
    http.post("/fund", json={"address": "0x5", "amount": 9}).raise_for_status()
    http.post("/emu/save").raise_for_status()
    with ThreadPoolExecutor() as pool:
        saving = pool.submit(lambda: [http.post("/emu/save") for _ in range(10_000)])
        while not list(tmp_path.glob(".state.json.*")):
            assert not saving.done()
        http.process.send_signal(signal.SIGKILL)
    path = "/v1/accounts/0x5/balance/0x1::aptos_coin::AptosCoin"
    assert serve("--state", state).get(path).json() == 9


def test_concurrent_clients_see_one_serial_history(serve):
    http, chain = serve("--clock", "manual"), Chain()
    senders = [chain.account(name) for name in ("ace", "bee", "cad")]
    sent = []
    for sender in senders:
        http.post("/fund", json={"address": str(sender.address)}).raise_for_status()
        call = sender, "0x1::aptos_account::transfer", "0x5", 1
        sent += [sender.sign(chain.transaction(*call, sequence_number=n)) for n in range(100)]
    random.Random(0).shuffle(sent)
    with ThreadPoolExecutor(8) as pool:
        list(
            pool.map(
                lambda t: http.post("/v1/transactions", content=t.encode(), headers=SIGNED),
                sent * 2,
            )
        )
    pages = [
        http.get("/v1/transactions", params={"start": 1005 + n, "limit": 100})
        for n in (0, 100, 200)
    ]
    hashes = [found["hash"] for page in pages for found in page.json()]
    assert sorted(hashes) == sorted(f"0x{transaction.hash().hex()}" for transaction in sent)
    assert http.get("/v1").json()["ledger_version"] == "1304"


def test_a_server_can_be_a_fork_of_another(serve):
    first = serve()
    first.post("/fund", json={"address": "0x5", "amount": 9}).raise_for_status()
    second = serve("--fork", first.url)
    second.post("/fund", json={"address": "0x5", "amount": 1}).raise_for_status()
    path = "/v1/accounts/0x5/balance/0x1::aptos_coin::AptosCoin"
    assert (first.get(path).json(), second.get(path).json()) == (9, 10)
    assert "cannot listen" in move_emu("serve", "--port", first.base_url.port).refusal()
