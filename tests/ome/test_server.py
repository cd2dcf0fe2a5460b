import json

import pytest

from move_emu.ome import StorageError
from move_emu.ome.server import MAX_BODY
from move_emu.ome.wire import order_json


@pytest.fixture
def orders(exchange, market):
    exchange.create(market)
    return f"/book/{market}/order"


@pytest.fixture
def body(make):
    return order_json(make("Bid", 10, 5, user=0xABC))


def test_every_spelling_of_an_order_is_the_same_order(call, orders, body, market):
    respelled = {name: value.upper() for name, value in body.items()} | {"price": 10, "created": 1}
    respelled["signedData"] = respelled.pop("signed_data")[2:]
    assert call("POST", f"/book/{market.upper()}/order", json=respelled).status_code == 200
    assert call("GET", f"{orders}/{body['id'].upper()}").json() == body
    assert call("POST", orders, json=body).status_code == 409


def test_orders_of_one_user(call, orders, body, make, market):
    call("POST", orders, json=body)
    call("POST", orders, json=order_json(make("Bid", 10, 5)))
    assert call("GET", f"/book/{market}/{body['user'].upper()}").json() == [body]


@pytest.mark.parametrize(
    "name",
    ["user", "target_tracer", "side", "price", "amount", "expiration", "created", "signed_data"],
)
def test_a_malformed_field_is_named(call, orders, body, name):
    junk = [None, True, 1.5, -1, "-1", "", "1e3", "1_0", "\u0663", "\ud800", [], {}, "0x12"]
    for value in [*junk, 2**256, str(2**256), "9" * 5000, body[name] + "\n"]:
        response = call("POST", orders, content=json.dumps(body | {name: value}))
        assert response.status_code == 400, value
        assert name in response.json()["message"]
    del body[name]
    assert call("POST", orders, json=body).status_code == 400
    assert call("GET", orders).json() == []


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"amount": "0"}, "amount"),
        ({"expiration": "5"}, "expired"),
        ({"signedData": "0x" + "11" * 65}, "differ"),
    ],
)
def test_a_well_formed_order_can_be_refused(call, orders, body, change, complaint):
    response = call("POST", orders, json=body | change)
    assert response.status_code == 400
    assert complaint in response.json()["message"]


def test_a_malformed_body_is_400(call, orders):
    junk = [b"", b"{", b"[]", b"null", b"{}", b"\xff\xfe{", b'{"market": 5}', b'{"market": []}']
    for content in [*junk, b"[" * 50_000, b"9" * 5000]:
        for path in ("/book", orders):
            assert call("POST", path, content=content).status_code == 400, content[:20]


def test_an_endless_body_is_cut_off(call):
    async def endless():
        while True:
            yield b" " * (MAX_BODY // 4)

    assert call("POST", "/book", content=endless()).status_code == 413


def test_wrong_paths_and_methods_are_answered_in_json(call, orders, market):
    for path in ("/nothing", "/book/%ff", f"{orders}/0x1", f"/book/{market}/orders"):
        assert call("GET", path).json()["status"] == 404
    assert call("PUT", orders).json()["status"] == 405


def test_health_counts_unsent_pairs(call, orders, make):
    for side in ("Bid", "Ask"):
        call("POST", orders, json=order_json(make(side, 10, 5)))
    assert call("GET", "/").json() == {"status": 200, "message": "Healthy", "unsent": 1}


def test_a_failure_to_save_is_503(call, exchange, orders, body, monkeypatch):
    def fail(*_):
        raise StorageError("The disk is full.")

    monkeypatch.setattr(exchange, "submit", fail)
    assert call("POST", orders, json=body).status_code == 503
