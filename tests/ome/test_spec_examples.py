"""The requests and responses that version 0.5.0 of Tracer's specification gives as examples."""

import pytest

MARKETS = [
    "0xfb59B91646cd0890F3E5343384FEb746989B66C7",
    "0x88efAbd098E18C575a6699FaA04c8d6F4050f040",
    "0xeE40e733c4e478947D7c112C1B11c2918E1F2942",
]
MARKET = "0xe66cf41c0ca141f78d33785c2aef9b7f359d8f79"
E18 = "0" * 18
ORDER = {
    "id": "0xb970ea16a754e6f4f31e0ffc13aef75b86bd84df0bddd6a197dc91d35eafb40a",
    "user": "0xeaf2b0b940f2cb3aeb85cc1fe5e758856ab5530a",
    "target_tracer": MARKET,
    "side": "Ask",
    "price": f"300{E18}",
    "amount": f"120{E18}",
    "amount_left": f"120{E18}",
    "expiration": "1624322757",
    "created": "1623977157",
    "signed_data": "0xdc7ae45111271ec2855c62311f8835bb4db24ae37c746fd2ac539308752463ec"
    "0cb5456d9e1121a485fa9ff59a2c7543b6ab6e1ab456a6dd4d61af30ee7c94361b",
}
NEW_ORDER = {
    "user": "0xD62bf94a99c87dc7B3924A880020B6B316F536E6",
    "target_tracer": "0x61f5a3d36c10d7ea1d797e70f7486eb7ad177481",
    "side": "Ask",
    "price": "4380090000",
    "amount": "4000000000",
    "expiration": "1895997399",
    "created": "1495987399",
    "signedData": "0x" + "cafebeefdeaddead" * 8 + "ff",
}


def answer(response):
    assert response.json()["status"] == response.status_code
    assert set(response.json()) == {"status", "message"}
    return response.status_code, response.json()["message"]


def without_id(order):
    return {name: value for name, value in order.items() if name != "id"}


@pytest.mark.parametrize("path", ["/book", "/book/"])
def test_creating_and_listing_markets(call, path):
    for market in MARKETS:
        assert answer(call("POST", path, json={"market": market})) == (200, "Market created")
    for again in (MARKETS[2], MARKETS[2].lower()):
        assert answer(call("POST", path, json={"market": again})) == (409, "Market already exists")
    assert call("GET", path).json() == {"markets": MARKETS}


def test_reading_a_book(call):
    # The example's bids say "Ask". They are bids here, which changes their IDs.
    first = without_id(ORDER) | {"side": "Bid"}
    second = first | {
        "user": "0x000000cd089424309a429e070b981c792cae2a0f",
        "amount": f"330{E18}",
        "amount_left": f"330{E18}",
        "expiration": "1624325757",
        "created": "1623977009",
    }
    ask = without_id(ORDER) | {
        "user": "0x00ab12cd089424309a429e070b981c788cae2aff",
        "price": f"340{E18}",
        "amount": f"90{E18}",
        "amount_left": f"90{E18}",
        "expiration": "1724325757",
        "created": "1523977009",
    }
    trade = {"price": f"320{E18}", "amount": "1"}
    call("POST", "/book", json={"market": MARKET})
    for order in (first | trade, ask | trade, first, second, ask):
        call("POST", f"/book/{MARKET}/order", json=order)
    book = call("GET", f"/book/{MARKET}").json()
    for level in (*book["bids"].values(), *book["asks"].values()):
        level[:] = map(without_id, level)
    assert book == {
        "market": MARKET,
        "bids": {f"300{E18}": [first, second]},
        "asks": {f"340{E18}": [ask]},
        "ltp": f"320{E18}",
        "depth": [2, 1],
        "crossed": False,
        "spread": f"40{E18}",
    }


def test_reading_and_cancelling_an_order_by_its_keccak_id(call):
    call("POST", "/book", json={"market": MARKET})
    call("POST", f"/book/{MARKET}/order", json=without_id(ORDER))
    path = f"/book/{MARKET}/order/{ORDER['id']}"
    assert call("GET", path).json() == ORDER
    assert call("GET", f"/book/{MARKET}/order").json() == [ORDER]
    assert answer(call("DELETE", path)) == (200, "Order cancelled")
    for method in ("GET", "DELETE"):
        assert answer(call(method, path)) == (404, "Order does not exist in this market")


@pytest.mark.parametrize("market", [NEW_ORDER["target_tracer"], MARKETS[2]])
def test_the_three_answers_to_an_order(call, market):
    call("POST", "/book", json={"market": market})
    path = f"/book/{market}/order"
    bid = NEW_ORDER | {"user": ORDER["user"], "side": "Bid", "amount": "3000000000"}
    assert answer(call("POST", path, json=NEW_ORDER)) == (200, "Add")
    assert answer(call("POST", path, json=bid)) == (200, "FullMatch")
    assert answer(call("POST", path, json=bid | {"created": "1"})) == (200, "PartialMatch")


@pytest.mark.parametrize(
    ("method", "tail"),
    [
        ("GET", ""),
        ("GET", "/order"),
        ("POST", "/order"),
        ("GET", f"/order/{ORDER['id']}"),
        ("DELETE", f"/order/{ORDER['id']}"),
    ],
)
def test_a_market_that_does_not_exist(call, method, tail):
    response = call(method, f"/book/{MARKET}{tail}", json=NEW_ORDER)
    assert answer(response) == (404, "Market does not exist")
