import json

import pytest
from harness import funded

from move_emu import Chain, InputError
from move_emu.chain import networks, schedules

SLOT = "txn.storage_fee_per_state_slot"
PRICES = {"instr.nop": 7, "txn.gas_unit_scaling_factor": 1000}


def node_form(prices, version=49):
    entries = [{"key": key, "val": str(value)} for key, value in prices.items()]
    return {"feature_version": str(version), "entries": entries}


def resource_form(prices):
    return {"type": "0x1::gas_schedule::GasScheduleV2", "data": node_form(prices)}


def release_form(prices, version=49):
    return {"feature_version": version, "entries": list(prices.items())}


def own_form(prices):
    return {"format": 1, "feature_version": 49, "prices": prices}


@pytest.fixture
def save(tmp_path):
    def save(data, encoding="utf-8"):
        path = tmp_path / "schedule.json"
        path.write_text(data if isinstance(data, str) else json.dumps(data, indent=1), encoding)
        return path

    return save


def transfer(network="aptos-1.45", **options):
    chain = funded(network, **options)
    return chain.submit("ace", "0x1::aptos_account::transfer", chain.account("new"), 1).check()


@pytest.mark.parametrize("form", [node_form, resource_form, release_form, own_form])
def test_a_file_in_each_form_prices_a_transaction(form, save):
    prices = dict(schedules.find("v1.45.0").prices)
    prices[SLOT] += 1000
    dearer, usual = transfer(schedule=save(form(prices))), transfer()
    slots = sum(write.op == "create" for write in usual.writes)
    assert dearer.gas.storage_fee - usual.gas.storage_fee == 1000 * slots > 0
    assert dearer.gas == transfer(prices={SLOT: prices[SLOT]}).gas


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding, save):
    assert schedules.find(save(node_form(PRICES), encoding)).prices == PRICES


def test_whole_numbers_may_have_a_point(save):
    schedule = schedules.find(save(release_form(PRICES | {"instr.nop": 7.0}, 49.0)))
    assert (schedule.feature_version, schedule.prices) == (49, PRICES)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("v1.45.0", "v1.45.0"), ("1.45", "v1.45.0"), ("1.4", "v1.4"), ("v1.2", "v1.2")],
)
def test_names_may_be_shortened(spelling, name):
    assert schedules.find(spelling).name == name


@pytest.mark.parametrize("name", ["v1", "v1.45.1", "", "x" * 5000])
def test_unknown_names_are_refused(name):
    with pytest.raises(InputError, match="there is no schedule or file"):
        schedules.find(name)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "the file is empty"),
        ('{"feature_version": 49, "entries": [', "stops early"),
        ([], 'no "feature_version"'),
        ({"feature_version": 49}, 'no list of "entries"'),
        ({"feature_version": 49, "entries": [["a", 1], 5]}, "entry 2 is neither"),
        (node_form(PRICES | {"instr.ret": "1,000"}), "instr.ret must be .* comma"),
        (release_form(PRICES | {"instr.ret": -1}), "instr.ret must be a whole number"),
        (release_form(PRICES | {"instr.ret": 1.5}), "instr.ret must be a whole number"),
        (release_form(PRICES | {"instr.ret": 1e19}), "instr.ret must be a whole number"),
        (release_form(PRICES | {"instr.ret": True}), "instr.ret must be a whole number"),
        (release_form(PRICES | {"instr.ret": 2**64}), "below 2\\^64"),
        (release_form({"instr.nop": 1}), "scaling_factor must be given"),
        ({"feature_version": 49, "entries": [["a", 1], ["a", 2]]}, "a is listed twice"),
        (own_form(PRICES) | {"format": 2}, "format 2 is newer"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(data, message, save):
    with pytest.raises(InputError, match=f"schedule.json.*{message}"):
        schedules.find(save(data))


@pytest.mark.parametrize("name", schedules.names())
def test_a_schedule_runs_on_the_networks_it_fits_and_no_other(name):
    fitting = networks.for_feature_version(schedules.find(name).feature_version)
    for network in networks.all_networks().values():
        if fitting and network.family == fitting.family:
            gas = transfer(network.name, schedule=name).gas
            assert min(gas.intrinsic, gas.code, gas.read_io, gas.write_io) > 0
            assert bool(gas.storage_fee) == network.release.storage_fees
        else:
            advice = f"Use it with {fitting.name}" if fitting else "No network here"
            with pytest.raises(InputError, match=f"prices storage by .*{advice}"):
                Chain(network.name, schedule=name)


def test_a_misspelt_price_is_refused_with_the_right_one():
    with pytest.raises(InputError, match=f"Did you mean {SLOT}\\?"):
        Chain(prices={"txn.storage_fee_per_stat_slot": 1})


def test_a_changed_schedule_survives_a_saved_state(tmp_path):
    Chain(prices={SLOT: 5}).save(tmp_path / "state.json")
    loaded = Chain.load(tmp_path / "state.json").schedule
    assert schedules.changes(Chain().schedule, loaded) == [(SLOT, 400_000, 5)]
