"""Every verb of `Chain` on bytecode, and states that pass between the engines."""

import pytest
from builds import APT
from compiled import PACKAGES, mainnet_framework, npm_code

from move_emu import Chain, InputError, profiles

RAISE, VALUE = "counter::counter::raise", "counter::counter::value"
USDC = "faucet::example_usdc::ExampleUSDC"
TRANSFER = "0x1::aptos_account::transfer"


@pytest.fixture
def chain():
    chain = Chain(code=[npm_code(), *(PACKAGES / name for name in ("counter", "faucet", "pool"))])
    chain.fund("ace", 10**10)
    return chain


def test_a_simulation_an_estimate_and_a_profile_agree_with_the_transaction(chain):
    simulated, estimate = chain.simulate("ace", RAISE, 2), chain.estimate("ace", RAISE, by=2)
    assert chain.resource("ace", "counter::counter::Counter") is None
    receipt = chain.submit("ace", RAISE, 2, max_gas=estimate.min_max_gas).check()
    assert simulated.gas == estimate.receipt.gas == receipt.gas
    assert chain.balance("ace") == 10**10 - receipt.net_cost
    assert chain.resource("ace", "counter::counter::Counter") == {"value": 2}
    assert "counter::raise" in profiles.profile(receipt).folded()


def test_a_snapshot_takes_back_state_and_time(chain):
    start = chain.time
    with chain.snapshot():
        chain.advance(90)
        chain.submit("counter", RAISE, 1, sponsor="ace").check()
        assert chain.view("0x1::timestamp::now_microseconds") == start + 90 * 10**6
    assert (chain.view(VALUE, "counter"), chain.time) == (0, start)


def test_a_table_item_is_read(chain):
    handle = chain.resource("0x1", "0x1::coin::CoinConversionMap")["coin_to_fungible_asset_map"]
    key = {"account_address": "0x1", "module_name": b"aptos_coin", "struct_name": b"AptosCoin"}
    types = "0x1::type_info::TypeInfo", "0x1::object::Object<0x1::fungible_asset::Metadata>"
    assert chain.table_item(handle["handle"], *types, key)["inner"].short == "0xa"
    assert chain.table_item(handle["handle"], *types, key | {"struct_name": b"X"}) is None


@pytest.mark.parametrize("is_taxed", [False, True])
def test_any_coin_or_fungible_asset_is_funded(chain, is_taxed):
    chain.submit("ace", "pool::tokens::create", "GOLD", is_taxed).check()
    gold = chain.object_address("ace", "GOLD")
    assert chain.holders("pool::tokens::Powers") == [gold]
    for asset in (USDC, gold, "0xa"):
        assert chain.balance("bee", asset) == 0
        chain.fund("bee", 700, asset)
        assert chain.balance("bee", asset) == 700
    assert chain.balance("bee", APT) == 700
    assert chain.view("0x1::fungible_asset::supply<0x1::fungible_asset::Metadata>", gold) == 700
    for asset, problem in (("0xb0b", "no fungible asset at"), ("GOLD", "not a coin's type")):
        with pytest.raises(InputError, match=problem):
            chain.fund("bee", 1, asset)


def test_a_saved_state_opens_with_no_code(chain, tmp_path):
    chain.submit("ace", RAISE, 2).check()
    chain.save(tmp_path / "state.xz")
    loaded = Chain.load(tmp_path / "state.xz")
    assert (loaded.engine, loaded.view(VALUE, "ace")) == ("bytecode", 2)
    assert loaded.submit("ace", RAISE, 3).gas == chain.submit("ace", RAISE, 3).gas


@pytest.mark.parametrize("is_mainnet", [False, True])
def test_a_state_of_ports_runs_on_bytecode(tmp_path, is_mainnet):
    ports = Chain()
    ports.fund("ace", 10**10)
    ports.save(tmp_path / "state")
    loaded = Chain.load(tmp_path / "state", code=mainnet_framework() if is_mainnet else npm_code())
    ours, theirs = (c.submit("ace", TRANSFER, "0xb0b", 5).check() for c in (loaded, ports))
    assert (loaded.engine, loaded.balance("0xb0b")) == ("bytecode", 5)
    assert ours.gas.storage_fee == theirs.gas.storage_fee


def test_a_state_of_econias_bytecode_runs_on_ports(tmp_path):
    chain = Chain(code=[*mainnet_framework(econia=True)])
    chain.fund("ace", 10**12)
    register = "econia::market::register_market_base_coin_from_coinstore"
    chain.submit("ace", f"{register}<econia::assets::BC, econia::assets::QC, {APT}>", 1, 1, 1)
    chain.save(tmp_path / "state")
    ports = Chain.load(tmp_path / "state", engine="ports")
    assert ports.view("econia::registry::get_market_counts")["n_markets"] == 1
    call = "econia::user::register_market_account<econia::assets::BC, econia::assets::QC>", 1, 0
    ours, theirs = (each.submit("ace", *call).check() for each in (ports, chain))
    assert (ports.engine, ours.gas_used) == ("ports", theirs.gas_used)
