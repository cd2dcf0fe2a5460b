"""Input that is broken in an unusual way still gets a sentence, and no traceback."""

import json
import os
import shutil
from pathlib import Path

import bare_chain
import pytest
from bare_chain import HOME, chain_of, modules
from in_process import move_emu

from move_emu import Chain, InputError

ORPHAN = f"""
extern module {HOME}::gone
struct Thing has copy drop store {{n: u8}}

module {HOME}::m
struct Holder has key {{thing: gone::Thing}}
public view fun look(thing: gone::Thing): (u8); LdU8 1; Ret
public entry fun take(things: vector<gone::Thing>); Ret
"""


def test_a_balance_on_a_damaged_state(tmp_path):
    state, scenario, chain = tmp_path / "state.json", tmp_path / "a.scenario", Chain()
    chain.fund("ace", 1)
    chain.save(state)
    saved = json.loads(state.read_text())
    saved["state"] = [item for item in saved["state"] if "CoinInfo" not in item.get("resource", "")]
    state.write_text(json.dumps(saved))
    scenario.write_text("account ace\nprint balance<APT>(ace)")
    refusal = move_emu("run", scenario, "--state", state).refusal()
    assert "a.scenario:2:1: the chain cannot answer" in refusal
    assert "ECOIN_INFO_NOT_PUBLISHED" in refusal


@pytest.mark.parametrize("statement", ["view m::look(1)", "@0x5: m::take([1])"])
def test_a_parameter_whose_struct_is_missing(tmp_path, statement):
    (tmp_path / "code").mkdir()
    for number, module in enumerate([*bare_chain.framework(), *modules(ORPHAN)]):
        (tmp_path / f"code/{number}.mv").write_bytes(module)
    (tmp_path / "a.scenario").write_text(statement)
    refusal = move_emu("run", tmp_path / "a.scenario", "--code", tmp_path / "code").refusal()
    assert "a.scenario:1:" in refusal
    assert "there is no module 0xcafe::gone" in refusal


def test_the_same_from_python():
    with pytest.raises(InputError, match="there is no module 0xcafe::gone"):
        chain_of(ORPHAN).view("home::m::look", {"n": 1})


@pytest.mark.usefixtures("framework")
def test_reports_on_a_folder_with_a_latin_1_name(tmp_path):
    try:
        (folder := tmp_path / os.fsdecode(b"caf\xe9")).mkdir()
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only names that are text")
    pool = shutil.copytree(Path(__file__).parents[2] / "examples/pool", folder / "pool")
    page = tmp_path / "page.html"
    assert move_emu("profile", pool / "swap.scenario", "--html", page).status == 0
    assert "caf\\udce9/pool/sources/pool.move" in page.read_text("utf-8")
    assert move_emu("run", pool / "swap.scenario", "--save", folder / "state.json").status == 0
    assert "sells_x" in Chain.load(folder / "state.json").signature("pool::pool::swap").parameters
