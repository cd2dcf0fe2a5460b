import json

from in_process import move_emu

from move_emu.chain import schedules

SCALE = "txn.gas_unit_scaling_factor"


def save(path, prices):
    path.write_text(json.dumps({"feature_version": 8, "entries": list(prices.items())}))
    return path


def test_lists_each_schedule_with_its_network():
    listed = {each["name"]: each for each in move_emu("schedules", "--json").json()}
    assert list(listed) == schedules.names()
    assert list(listed).index("v1.9") < list(listed).index("v1.10.1")
    assert {name: each["network"] for name, each in listed.items() if each["default"]} == {
        "v1.2": "aptos-1.2",
        "v1.4": "aptos-1.4",
        "v1.45.0": "aptos-1.45",
        "v1.48.0": "aptos-1.48",
        "v1.50.0": "aptos-1.50",
    }
    assert listed["v1.7"]["network"] is None
    rows = [line.split() for line in move_emu("schedules").out.splitlines()]
    assert ["v1.40.1", "44", "511", "aptos-1.45"] in rows


def test_shows_the_prices_of_one():
    assert move_emu("schedules", "1.45", "--json").json()["prices"]["instr.nop"] == 360
    assert ["instr.ret", "2,200"] in map(str.split, move_emu("schedules", "1.45").out.splitlines())


def test_compares_two(tmp_path):
    old = save(tmp_path / "old.json", {SCALE: 10, "same": 1, "up": 2, "gone": 3, "free": 0})
    new = save(tmp_path / "new.json", {SCALE: 10, "same": 1, "up": 5, "come": 0, "free": 4})
    report = move_emu("schedules", old, new, "--json").json()
    assert report["unchanged"] == 2
    assert report["changes"] == [
        {"parameter": "come", "old": None, "new": 0},
        {"parameter": "free", "old": 0, "new": 4},
        {"parameter": "gone", "old": 3, "new": None},
        {"parameter": "up", "old": 2, "new": 5},
    ]
    text = move_emu("schedules", old, new).out
    assert ["up", "2", "5", "x2.5"] in map(str.split, text.splitlines())
    assert text.endswith("4 different, 2 the same.\n")


def test_says_when_the_units_differ():
    assert "different units" in move_emu("schedules", "1.2", "1.45").out


def test_a_name_in_a_file_cannot_steer_the_terminal(tmp_path):
    path = save(tmp_path / "odd.json", {SCALE: 1, "\x1b[2J[red]": 1})
    assert "\\x1b[2J[red]" in move_emu("schedules", path).out


def test_an_unknown_schedule_is_bad_input():
    assert "Did you mean v1.45.0?" in move_emu("schedules", "1.4", "v1.45.00").refusal()
