"""The ports against Econia's deployed bytecode, in random calls and in those that were kept."""

import json

import pytest
import recorded
from compiled import mainnet_framework
from in_process import move_emu

from move_emu import Chain
from move_emu.chain import networks
from move_emu.modules import probe
from move_emu.modules.econia.fuzzing import arguments, moves
from move_emu.modules.econia.fuzzing.campaign import Campaign
from move_emu.modules.econia.fuzzing.coverage import Coverage
from move_emu.modules.econia.fuzzing.machine import explore
from move_emu.modules.econia.fuzzing.unreachable import REASONS
from move_emu.port import Signer
from move_emu.recordings.reading import Recording

KEPT = sorted(recorded.FOLDER.glob("fuzzed/*"))


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    folder = tmp_path_factory.mktemp("code")
    for number, module in enumerate(mainnet_framework(econia=True)):
        (folder / f"{number}.mv").write_bytes(module)
    return folder


def test_the_engines_agree(code):
    found = []
    campaign = Campaign([code], lambda pair, differences: found.extend(differences))
    explore(campaign, 1500, seed=0)
    assert found == []
    assert campaign.counts["compared"] > 1500 + 100
    assert len(campaign.coverage.taken()) > 0.7 * len(campaign.coverage.branches)


def test_a_wrong_count_is_found_saved_and_mended(code, tmp_path, monkeypatch):
    shipped = networks.find("aptos-1.45").table_path(False)
    table = json.loads(shipped.read_text("utf-8"))
    name = next(key for key in table["functions"] if "::registry::register_market_internal" in key)
    table["functions"][name]["entry"]["instr.ret"] += 1
    (tmp_path / shipped.name).write_text(json.dumps(table), "utf-8")
    monkeypatch.setenv("MOVE_EMU_TABLES", str(tmp_path))
    saved = tmp_path / "found.jsonl"
    done = move_emu("fuzz", "--code", code, "--transactions", 1, "--save", saved)
    assert (done.status, "gas.code: chain " in done.out) == (1, True), done.out
    assert "a11ceb0b" not in saved.read_text("utf-8")
    assert move_emu("replay", saved).status == 1
    assert move_emu("calibrate", "--out", tmp_path / "new", saved).status == 0
    monkeypatch.setenv("MOVE_EMU_TABLES", str(tmp_path / "new"))
    assert move_emu("replay", saved).status == 0


def test_code_without_econia_is_refused(tmp_path):
    for number, module in enumerate(mainnet_framework()):
        (tmp_path / f"{number}.mv").write_bytes(module)
    done = move_emu("fuzz", "--code", tmp_path)
    assert (done.status, "lacks Econia's bytecode" in done.err) == (2, True)


def test_every_entry_function_and_view_can_be_called():
    chosen = [function for kind in moves.functions().values() for function in kind]
    callable_ = {
        f"{module.path}::{name}"
        for module in Chain().program.modules()
        for name, function in module.functions.items()
        if module.package in ("econia", "probe") and (function.is_entry or function.is_view)
    }
    assert callable_ <= {function.path for function in chosen}
    given = (p for f in chosen for p in f.parameters if not p.names_type)
    assert {p.name for p in given if p.annotation is not Signer} <= arguments.CHOOSERS.keys()


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.name)
def test_the_ports_give_each_kept_call_its_gas_with_no_caveat(path):
    with Recording(path) as recording:
        chain = recording.chain()
        for step in recording:
            result, gas = step.run(chain), step.data["gas"]
            assert {part: getattr(result.gas, part) for part in gas} == gas, step.place
            status = step.data.get("node", step.data).get("vm_status", "")
            assert result.outcome.vm_status.startswith(status), step.place
            assert result.caveat == "", step.place


def test_the_kept_calls_take_every_branch_that_can_be_reached(code):
    coverage = None
    for path in KEPT:
        with Recording(path) as recording:
            chain = recording.chain(code=[code, probe.COMPILED])
            chain._machine.engine.records_steps = True
            coverage = coverage or Coverage(chain)
            for step in recording:
                result = step.run(chain)
                assert result.gas.execution == step.data["gas"]["execution"], step.place
                coverage.add(result.record.steps())
    assert coverage.missed() == REASONS
