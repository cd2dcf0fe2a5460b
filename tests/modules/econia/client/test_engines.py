"""The client, the unit checks and `book` do the same on Econia's bytecode as on its ports."""

from pathlib import Path

import pytest
from compiled import PACKAGES, mainnet_framework
from in_process import move_emu

from move_emu import Chain, InputError
from move_emu.modules import probe
from move_emu.modules.econia.client import ASK, BID, BUY, Market

EXAMPLES = Path(__file__).parents[4] / "examples"
SIZES = {"size_precision": "0.1", "price_precision": "0.01", "min_size": "0.1"}


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    folder = tmp_path_factory.mktemp("code")
    for number, module in enumerate(mainnet_framework(econia=True)):
        (folder / f"{number}.mv").write_bytes(module)
    return [folder, PACKAGES / "faucet", probe.COMPILED]


def trade(chain):
    market = Market.open(chain, "econia::assets::BC", "econia::assets::QC", **SIZES)
    ace, bee = market.fund("ace", base="10"), market.fund("bee", quote="100")
    ask = ace.limit_order(ASK, "2", "7.25")
    orders = [ask, bee.limit_order(BID, "1", "7"), bee.market_order(BUY, "0.5")]
    orders.append(bee.passive_order(BID, "1", percent=50))
    receipts = [order.receipt for order in orders] + [ace.resize(ask, "3"), bee.cancel_all(BID)]
    book = market.book()
    gas = [receipt.gas for receipt in receipts]
    return gas, [order.id for order in orders], book.asks, book.bids, ace.balances()


def test_a_new_chain_of_either_engine_gives_the_same_trades_and_gas(code):
    assert trade(Chain(code=code)) == trade(Chain())


def test_parameters_and_constants_have_the_names_of_the_ports(code):
    function = "econia::market::change_order_size_user"
    chain = Chain(code=code)
    assert list(chain.signature(function).parameters) == list(
        Chain().signature(function).parameters
    )
    assert (
        chain.program.module_at(chain.address("econia"), "market").constants["POST_OR_ABORT"] == 3
    )


def test_book_prints_the_same(code):
    command = "book", EXAMPLES / "order-book.scenario", "--market", 1
    compiled = move_emu(*command, *(f"--code={path}" for path in code))
    assert (compiled.status, compiled.out) == (0, move_emu(*command).out)


def test_a_price_is_refused_as_a_size(code, tmp_path):
    text = (EXAMPLES / "order-book.scenario").read_text("utf-8")
    text += "\nace: market::change_order_size_user(1, ASK, 0, ticks(1, 7))\n"
    (scenario := tmp_path / "wrong.scenario").write_text(text, "utf-8")
    compiled = move_emu("run", scenario, *(f"--code={path}" for path in code))
    assert (compiled.status, compiled.err) == (2, move_emu("run", scenario).err)
    assert "new_size" in compiled.err


def test_a_chain_without_econia_says_so():
    with pytest.raises(InputError, match="this chain has no Econia"):
        Market(Chain(code=mainnet_framework()), 1)


def test_the_documented_contract_runs(code, monkeypatch, tmp_path):
    page = (EXAMPLES.parent / "docs/econia.md").read_text("utf-8")
    example = page.split(f"{Path(__file__).name} -->\n```python\n")[1].split("```")[0]
    (tmp_path / "code").symlink_to(code[0])
    monkeypatch.chdir(tmp_path)
    exec(example, names := {})
    assert names["chain"].engine == "bytecode"
