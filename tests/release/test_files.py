"""Files that release 0.1.0 wrote open whole, and give the results that it gave.

They are in 0.1.0/, with those results. Never write them again with later code.
"""

import json
import lzma
import shutil
from pathlib import Path

import pytest
from in_process import move_emu

from move_emu import Chain, Transaction
from move_emu.modules.econia.client import BUY, Lots, Market
from move_emu.ome import Exchange
from move_emu.ome.wire import book_json

RELEASED = Path(__file__).with_name("0.1.0")
RESULTS = json.loads((RELEASED / "results.json").read_text("utf-8"))


def read_state(path):
    return json.loads(lzma.decompress(path.read_bytes()))


@pytest.mark.parametrize("name", ["state-1.45", "state-1.4", "fork"])
def test_a_state_that_is_saved_again_has_lost_nothing(name, tmp_path):
    old = read_state(RELEASED / f"{name}.json.xz")
    chain = Chain.load(RELEASED / f"{name}.json.xz")
    for module, size in old.pop("module_sizes").items():
        address, module = module.split("::")
        assert chain.program.size(chain.address(address), module) == size
    chain.save(tmp_path / "state.json.xz")
    new = read_state(tmp_path / "state.json.xz")
    del old["format"]
    assert {field: new.get(field) for field in old} == old


@pytest.mark.parametrize("name", ["state-1.45", "state-1.4"])
def test_a_state_gives_the_same_results(name):
    chain = Chain.load(RELEASED / f"{name}.json.xz")
    paid = chain.simulate("econia", "0x1::aptos_account::transfer", "0xb0b", 1).check()
    found = {"version": chain.version, "time": chain.time}
    found |= {"gas_used": paid.gas_used, "writes": len(paid.writes)}
    order = Market(chain, 1).trader("taker").market_order(BUY, Lots(7))
    assert found | {"order": [order.receipt.gas_used, order.quote_traded]} == RESULTS[name]


def test_a_saved_fork_gives_the_same_gas_with_no_node():
    expected = RESULTS["fork"]
    transaction = Transaction.decode(bytes.fromhex(expected["signed"][2:]))
    receipt = Chain.load(RELEASED / "fork.json.xz").execute(transaction).check()
    assert receipt.gas_used == expected["gas_used"]


def test_a_recording_replays_with_no_differences():
    done = move_emu("replay", RELEASED / "recording.jsonl.xz")
    assert (done.status, done.out.endswith(": no differences.\n")) == (0, True), done.out


def test_a_matching_engine_keeps_its_book_and_its_unsent_pairs(tmp_path):
    with Exchange(Path(shutil.copy(RELEASED / "exchange.jsonl", tmp_path))) as exchange:
        (market,) = exchange.markets
        found = {"book": book_json(exchange.book(market)), "unsent": len(exchange.unsent)}
        assert found | {"next_key": exchange.next_key} == RESULTS["exchange"]


# On aptos-1.45 the release left a transaction's signature out of its size, which is under a unit.
@pytest.mark.parametrize(("network", "tolerance"), [("aptos-1.4", 0), ("aptos-1.45", 1)])
def test_a_gas_snapshot_is_read_and_still_holds(pytester, network, tolerance):
    pytester.makeini("[pytest]")
    shutil.copy(RELEASED / "trading.py", pytester.path / "test_trading.py")
    shutil.copy(RELEASED / "gas-snapshot.json", pytester.path)
    options = f"--move-network={network}", f"--gas-snapshot-tolerance={tolerance}"
    done = pytester.runpytest_subprocess("--gas-snapshot=check", *options)
    done.assert_outcomes(passed=2)
    done.stdout.fnmatch_lines(["Tests within their gas in gas-snapshot.json: 2."])
    done.stdout.no_fnmatch_line("*, was *")
