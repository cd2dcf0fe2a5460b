"""Networks, their aliases, and what a result says of rules that we do not know."""

import json

import pytest
from harness import funded
from in_process import move_emu

from move_emu import Chain, InputError
from move_emu.chain import networks, schedules, unknowns
from move_emu.gas.schedule import Schedule
from move_emu.vm import features
from move_emu.vm.keys import Stored
from move_emu.vm.timed_features import TimedFeature

TRANSFER = "ace", "0x1::aptos_account::transfer", "bee", 1
JUNE = "aptos-1.45"


def gas(chain):
    return chain.simulate(*TRANSFER).check().gas.execution


def test_a_new_chain_is_todays_mainnet():
    chain = funded(None)
    assert chain.network is networks.find("mainnet") is networks.find("aptos-1.50")
    assert (chain.release.version, chain.release.timed) == (55, set(TimedFeature))
    assert chain.simulate(*TRANSFER).exact
    assert gas(chain) == gas(funded("aptos-1.48")) > gas(funded(JUNE))


def test_testnet_adds_its_flags():
    added = Chain("testnet", engine="bytecode").release.flags
    assert added - Chain(engine="bytecode").release.flags == {105, 124, 125, 127, 129}


@pytest.mark.parametrize("alias", ["mainnet", "testnet"])
def test_a_file_names_the_network_and_not_its_alias(alias, tmp_path):
    (chain := funded(alias)).save(tmp_path / "state.json")
    assert json.loads((tmp_path / "state.json").read_text())["network"].startswith("aptos-1.50")
    assert Chain.load(tmp_path / "state.json").release == chain.release


def test_a_state_keeps_its_rules_until_it_is_given_another_network(tmp_path):
    (june := funded(JUNE)).save(file := tmp_path / "state.json")
    assert gas(Chain.load(file)) == gas(Chain.load(file, schedule="v1.48.0")) == gas(june)
    assert gas(Chain.load(file, network="mainnet")) == gas(funded(None))
    assert "charges of August" in Chain.load(file, schedule="v1.50.0").simulate(*TRANSFER).caveat


@pytest.mark.parametrize(
    ("schedule", "network"),
    [("v1.40.1", JUNE), ("v1.46.1", JUNE), ("v1.48.0", "aptos-1.48"), ("v1.49.0", "aptos-1.50")],
)
def test_a_schedule_alone_chooses_the_network_of_its_time(schedule, network):
    assert Chain(schedule=schedule).network.name == network


def test_the_price_of_a_walk_comes_from_the_schedule_once_it_is_there():
    free = {"misc.value_traversal.base": 0, "misc.value_traversal.per_abs_val_unit": 0}
    assert gas(funded(None, prices=free)) == gas(funded(JUNE))


def like(name, version=None, without=(), **more):
    schedule = schedules.find(name)
    prices = {key: price for key, price in schedule.prices.items() if key not in without}
    return Schedule("own", version or schedule.feature_version, prices | more)


@pytest.mark.parametrize(
    ("schedule", "words"),
    [
        ("v1.10.1", "feature version 15 are not"),
        ("v1.20", "feature version 24 are not"),
        ("v1.30.0", "feature version 34 are not"),
        (like("v1.50.0", 56), "feature version 56 are not"),
        (like("v1.50.0", without=["misc.value_traversal.base"]), "zero: misc.value_traversal.base"),
        (like("v1.45.0", without=["instr.ret"]), "zero: instr.ret"),
        (like("v1.49.0", 54), "zero: aptos_framework.init.get_caller_address_and_module_id.base"),
        (like("v1.50.0", novel=1), "nothing here charges: novel"),
    ],
)
def test_a_schedule_that_we_cannot_follow_gives_a_caveat(schedule, words, tmp_path):
    chain = funded(None, schedule=schedule)
    assert words in chain.simulate(*TRANSFER).caveat
    chain.save(file := tmp_path / "state.json")
    assert Chain.load(file).caveats == chain.caveats
    assert Chain.load(file, schedule="v1.50.0").caveats == ()


@pytest.mark.parametrize("name", ["v1.2", "v1.4", "v1.40.1", "v1.45.0", "v1.49.0", "v1.50.0"])
def test_a_copy_of_a_schedule_that_we_follow_gives_none(name):
    assert unknowns.caveats(like(name)) == ()


@pytest.mark.parametrize("kind", ["u64", "u256", "i8", "reference", "per_u8_packed", "closure"])
def test_a_size_that_is_built_in_cannot_be_changed(kind):
    with pytest.raises(InputError, match=f"misc.abs_val.{kind} must stay"):
        Chain(prices={f"misc.abs_val.{kind}": 80})


def test_a_flag_that_we_do_not_know_gives_a_caveat(tmp_path):
    chain = funded(None)
    with chain.snapshot():
        chain.state.put(features.FEATURES, Stored(features.encode({*chain.release.flags, 200})))
        chain.save(tmp_path / "state.json")
        assert "not known: 200" in chain.simulate(*TRANSFER).caveat
    assert chain.simulate(*TRANSFER).exact
    assert "not known: 200" in Chain.load(tmp_path / "state.json").simulate(*TRANSFER).caveat


def scenario(tmp_path, *lines):
    start = "account ace, bee", "fund ace with 10 APT"
    (file := tmp_path / "own.scenario").write_text("\n".join([*start, *lines, ""]))
    return file


PAY = "ace: 0x1::aptos_account::transfer(bee, 1)"


def test_a_sweep_names_the_network_and_not_its_alias(tmp_path):
    varied, rows = "network=mainnet,aptos-1.50,testnet", tmp_path / "rows.csv"
    move_emu("sweep", scenario(tmp_path, PAY), "--vary", varied, "--csv", rows)
    names = [line.partition(",")[0] for line in rows.read_text().splitlines()[1:]]
    assert names == ["aptos-1.50", "aptos-1.50-testnet"]


def test_a_gas_snapshot_is_checked_on_an_older_mainnet_before_a_testnet():
    assert networks.to_check({"aptos-1.50-testnet", JUNE}).name == JUNE
    assert networks.to_check({"aptos-1.50-testnet"}).alias == "testnet"


@pytest.mark.parametrize("detail", [[], ["-v"]])
def test_a_run_shows_a_caveat_once(detail, tmp_path):
    file = scenario(tmp_path, PAY, PAY, f"repeat 9 {{ {PAY} }}")
    shown = move_emu("run", file, "--schedule", "v1.30.0", *detail).out
    assert (shown.count("version 34"), "not all exact" in shown) == (1, True)


def test_an_expectation_that_junes_gas_would_meet_says_so(tmp_path):
    price = "--set", "txn.gas_unit_scaling_factor=100000"
    june = move_emu("run", scenario(tmp_path, PAY), "--network", JUNE, "--json", *price)
    used = june.json()["gas_used"]
    done = move_emu("run", scenario(tmp_path, PAY, f"expect gas_used == {used}"), *price)
    assert done.status == 1
    assert "line 4 holds under the rules of June" in done.out
    assert f"network {JUNE}" in done.out
    assert "June" not in move_emu("run", scenario(tmp_path, PAY, "expect gas_used == 1")).out
