import json
import sys
from xml.etree import ElementTree

import pytest
from recorded import FOLDER as RECORDINGS

from move_emu import Chain, InputError, cli, scenario
from move_emu.modules.econia.client import ASK, BID, EXAMPLE_APT, EXAMPLE_USDC, Lots, Market, Ticks

SCENARIO = """
use faucet::example_apt::ExampleAPT as eAPT
use faucet::example_usdc::ExampleUSDC as USDC
use market::place_limit_order_user_entry<eAPT, USDC> as limit_order
account ace
fund ace with 100 APT, 10 eAPT
ace: market::register_market_base_coin_from_coinstore<eAPT, USDC, APT>(100_000, 1, 500)
ace: user::register_market_account<eAPT, USDC>(1, NO_CUSTODIAN)
ace: user::deposit_from_coinstore<eAPT>(1, NO_CUSTODIAN, 10 eAPT)
ace: limit_order(1, @econia, ASK, lots(1, 0.5), ticks(1, 5.23), NO_RESTRICTION, ABORT)
ace: limit_order(1, @econia, ASK, lots(1, 2), ticks(1, 6), NO_RESTRICTION, ABORT)
let order = last_order(1, ace)
expect order_price(order) == 6000
expect order_side(order) == ASK
expect order_counter(order) >= 1
ace: market::cancel_order_user(1, ASK, order)
"""


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["move-emu", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        return err if status else json.loads(out) if "--json" in arguments else out

    return run


def parameters(quote_decimals, size, price):
    decimals = f"--base-decimals 8 --quote-decimals {quote_decimals}"
    amounts = f"--size-precision {size} --price-precision {price} --min-size 0.5"
    return f"market-params {decimals} {amounts}".split()


def test_market_params(run):
    assert run(*parameters(6, "0.001", "0.001"), "--json") == {
        "lot_size": 100_000,
        "tick_size": 1,
        "min_size": 500,
        "min_size_nominal": "0.5",
        "max_price": "4294967.295",
    }
    assert "rounded" not in run(*parameters(6, "0.005", "0.001"))
    assert "167  lots, or 0.501 base coins, rounded up" in run(*parameters(6, "0.003", "0.001"))


def test_a_price_too_granular_gets_the_nearest_choices(run):
    message = run(*parameters(8, "0.001", "0.000001"), "--json", status=2)
    assert "too granular" in message
    assert "size precision 0.001 with price precision 0.00001\n" in message
    assert "price precision 0.000001 with size precision 0.01\n" in message


def test_order_id(run):
    number = 9 << 64 | 2 << 47 | 3 << 33 | 1 << 32 | 7320
    assert run("order-id", hex(number), "--json") == {
        "order_id": str(number),
        "counter": 9,
        "posted": True,
        "side": "ask",
        "price": 7320,
        "tree_node": 2,
        "list_node": 3,
    }
    assert "side       bid\n" in run("order-id", number - 2**32)
    assert "holds no side or price" in run("order-id", 9 << 64)
    assert "not an order ID" in run("order-id", "ace", status=2)


@pytest.mark.parametrize("network", ["aptos-1.45", "aptos-1.2"])
def test_book_of_a_scenario_with_nominal_amounts(run, tmp_path, network):
    path = tmp_path / "asks.scenario"
    path.write_text(SCENARIO)
    level = {
        "price": 5230,
        "size": 500,
        "orders": 1,
        "nominal_price": "5.23",
        "nominal_size": "0.5",
    }
    found = run("book", path, "--market", 1, "--network", network, "--json")
    assert found == {"market_id": 1, "asks": [level], "bids": []}
    assert "no market 2" in run("book", path, "--market", 2, status=2)
    path.write_text(SCENARIO + "expect lots(1, 1) == 1\n")
    assert "asks.scenario:17" in run("book", path, "--market", 1, status=1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lots(1, 0.0005)", "not a multiple of 0.001"),
        ("ticks(2, 1)", "no market 2"),
        ("last_order(1, @econia)", "has no account"),
        ("order_side(0)", "never posted"),
    ],
)
def test_scenario_functions_refuse_with_the_line(tmp_path, line, message):
    path = tmp_path / "bad.scenario"
    path.write_text(f"{SCENARIO}let x = {line}\n")
    with pytest.raises(InputError, match=rf"(?s)bad\.scenario:17.*{message}"):
        scenario.run(scenario.load(path), Chain())


@pytest.mark.parametrize("network", ["aptos-1.45", "aptos-1.2"])
def test_book_of_a_recording(run, network):
    found = run("book", RECORDINGS / network / "examples.jsonl.xz", "--market", 1, "--json")
    assert (found["asks"], [(bid["size"], bid["price"]) for bid in found["bids"]]) == (
        [],
        [(1, 1000)],
    )


@pytest.fixture
def receipts(tmp_path):
    """Also saves the state that they lead to."""
    market = Market.register(Chain(), EXAMPLE_APT, EXAMPLE_USDC, 10**7, 1000, 1)
    ace = market.fund("ace", base="10", quote="100")
    orders = [(ASK, 5, 701), (ASK, 2, 702), (ASK, 1, 701), (BID, 4, 699), (BID, 3, 690)]
    placed = [ace.limit_order(side, Lots(size), Ticks(price)) for side, size, price in orders]
    market.chain.save(tmp_path / "state.json")
    return [order.receipt for order in placed]


def test_book_of_a_state_file_with_its_chart(run, tmp_path, receipts):
    state, svg = tmp_path / "state.json", tmp_path / "depth.svg"
    assert run("book", state, "--market", 1, "--svg", svg).splitlines() == [
        "Market 1: eAPT/eUSDC",
        "side  price  size  total  orders  ticks  lots",
        "ask    7.02   0.2    0.8       1    702     2",
        "ask    7.01   0.6    0.6       2    701     6",
        "bid    6.99   0.4    0.4       1    699     4",
        "bid     6.9   0.3    0.7       1    690     3",
    ]
    bids, asks = (
        [float(dot.get("cy")) for dot in series.iterfind("{*}circle")]
        for series in ElementTree.parse(svg).iterfind("{*}g")
    )
    # Left to right, the bids fall to the axis and the asks rise from it.
    assert bids[0] < bids[1] < bids[2] == asks[0] > asks[1] > asks[2]
    assert "overwrite" in run("book", state, "--market", 1, "--svg", state, status=2)


def test_book_of_a_nodes_events_or_transactions(run, tmp_path, receipts):
    path, groups = tmp_path / "events.json", [[e.to_json() for e in r.events] for r in receipts]
    events = [event for group in groups for event in group]
    for items in (events, [{"type": "user_transaction", "events": group} for group in groups]):
        path.write_text(json.dumps(items, indent=2), "utf-16")
        found = run("book", path, "--market", 1, "--json")
        assert found["asks"][0] == {"price": 701, "size": 6, "orders": 2}
    svg = tmp_path / "empty.svg"
    elsewhere = run("book", path, "--market", 1, "--package", "econia=0xec0", "--svg", svg)
    assert "The book is empty" in elsewhere and svg.exists()
    path.write_text(json.dumps([events[0], events[0]]))
    assert "events.json: item 2: order" in run("book", path, "--market", 1, status=2)
    assert "cannot read it" in run("book", tmp_path / "none", "--market", 1, status=2)
