"""The recordings of bytecode, replayed. Each suite is skipped unless its code is at hand."""

import os
from pathlib import Path

import compiled
import pytest
import recorded

from move_emu.engines.bytecode.translator import passes
from move_emu.recordings import replaying, results
from move_emu.recordings.comparing import compare
from move_emu.recordings.reading import Recording

CODE = {
    "bytecode-npm": compiled.npm_code,
    "september-npm": compiled.npm_code,
    "bytecode": compiled.mainnet_code,
    "september": compiled.mainnet_code,
}
FILES = [path for suite in CODE for path in sorted((recorded.FOLDER / suite).glob("*.jsonl.xz"))]
MAINNET = "MOVE_EMU_TEST_MAINNET"
PASSES = passes.Passes._fields


def name(path):
    return f"{path.parent.name}/{path.name.partition('.')[0]}"


def differences(path, code):
    found = []
    summary = replaying.replay(
        path,
        report=lambda step, listed: found.extend((step.line, *each) for each in listed),
        code=[code],
    )
    assert summary.compared == summary.transactions + summary.views > 0
    return found


def test_both_frameworks_have_their_recordings():
    assert len(FILES) == 35


@pytest.mark.parametrize("path", FILES, ids=name)
def test_the_engine_does_what_the_real_vm_did(path):
    assert differences(path, CODE[path.parent.name]()) == []


def test_transactions_of_mainnet():
    if not os.environ.get(MAINNET):
        pytest.skip(f"{MAINNET} names no folder of recordings")
    code, paths = compiled.mainnet_code(), sorted(Path(os.environ[MAINNET]).glob("*.jsonl*"))
    assert paths
    assert {path.name: differences(path, code) for path in paths} == {p.name: [] for p in paths}


@pytest.mark.parametrize("skipped", [*PASSES, ",".join(PASSES)])
@pytest.mark.parametrize("workload", ["programs-1", "language", "limits"])
def test_no_pass_changes_a_result(workload, skipped, monkeypatch):
    """Without `blocks` the step meter runs, whose peak of memory must be the VM's too."""
    monkeypatch.setenv(passes.VARIABLE, skipped)
    peaks = 0
    with Recording(recorded.path("bytecode-npm", workload)) as recording:
        chain = recording.chain(code=[compiled.npm_code()])
        for step in recording:
            result = step.run(chain, writes=True)
            ours = results.to_json(result, chain.network.release, step.data)
            assert compare(step.data, ours, result, exact=True) == [], step.place
            if "blocks" in skipped and "peak_memory" in step.data.get("gas", {}):
                peaks += 1
                peak = result.record.steps().peak_memory
                assert peak == step.data["gas"]["peak_memory"], step.place
    assert bool(peaks) == ("blocks" in skipped)


@pytest.mark.parametrize("field", ["gas.execution", "gas.io", "node.vm_status"])
def test_a_failure_is_compared_in_full(field, tmp_path):
    lines = recorded.read("bytecode-npm", "language")
    last = next(
        number
        for number, line in enumerate(lines)
        if line.get("node", {}).get("vm_status", "").partition("): ")[2] and "gas" in line
    )
    outer, inner = field.split(".")
    lines[last][outer][inner] += 1 if outer == "gas" else "!"
    file = recorded.write(tmp_path / "altered.jsonl", lines[: last + 1])
    assert [found[:2] for found in differences(file, compiled.npm_code())] == [(last + 1, field)]
