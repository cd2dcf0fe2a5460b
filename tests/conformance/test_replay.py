"""`move-emu replay`: what it writes, what it catches, and what it refuses."""

import json

import pytest
import recorded
from harness import NETWORKS
from in_process import move_emu

from move_emu.recordings.results import INPUTS


@pytest.fixture
def lines():
    return recorded.read("aptos-1.45", "examples")


@pytest.mark.parametrize("network", NETWORKS)
def test_inputs_alone_give_the_real_results(network, tmp_path):
    header, *steps = recorded.read(network, "admin")
    inputs = [{name: step[name] for name in INPUTS if name in step} for step in steps]
    out = tmp_path / "out.jsonl"
    file = recorded.write(tmp_path / "in.jsonl", [header, *inputs])
    summary = move_emu("replay", file, "--write", out, "--json").json()
    sent = [step for step in steps if step["kind"] != "view"]
    assert (summary["transactions"], summary["differences"]) == (len(sent), 0)
    assert summary["gas_used"] == sum(step["gas_used"] for step in sent)
    written = list(map(json.loads, out.read_text().splitlines()))
    assert written[0] == header
    for real, ours in zip(steps, written[1:], strict=True):
        for field in ("outcome", "gas_used", "node", "result", "error"):
            assert ours.get(field) == real.get(field)
    assert move_emu("replay", out).out.endswith("no differences.\n")


def change(step, path, value):
    *inner, last = path
    for key in inner:
        step = step[key]
    step[last] = value(step[last]) if callable(value) else value


@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        (["gas_used"], 1, "gas_used: chain 1,"),
        (["gas", "code"], 1, "gas.code: chain 1,"),
        (["outcome"], {"status": "OutOfGas"}, "outcome.status"),
        (["node", "vm_status"], "Out of gas", "node.vm_status"),
        (["node", "events", 0, "sequence_number"], "99", "node.events[0].sequence_number"),
        (["node", "events"], lambda events: events[:-1], "node.events["),
        (["node", "changes"], lambda changes: changes[1:], "node.changes["),
        (["writes", 0, "op"], "delete", "].op: chain"),
        (["writes", -1, "value"], "0x00", "].value"),
        (["writes"], lambda writes: writes[1:], "]: chain null"),
    ],
)
def test_an_altered_result_is_named(lines, tmp_path, path, value, named):
    change(lines[-1], path, value)
    done = move_emu("replay", recorded.write(tmp_path / "r.jsonl", lines))
    assert done.status == 1
    assert f"r.jsonl:{len(lines)}: " in done.out
    assert named in done.out


@pytest.mark.parametrize(
    ("line", "path", "value", "message"),
    [
        (1, ["format"], 3, "format 3 is newer"),
        (1, ["code"], [{"address": "0x1", "module": "m"}], 'code[0]: a module needs "address"'),
        (1, ["state"], [{"address": "0x1", "module": "a::b"}], "not the name of a module"),
        (1, ["unsigned_size"], "yes", "must be true or false"),
        (2, ["index"], -1, '"index" must be a whole number'),
        (1, ["network"], "aptos-1.46", "Did you mean aptos-1.4"),
        (1, ["state", 0, "value"], "0xz", "not hex"),
        (1, ["state"], {}, "a list"),
        (1, ["kind"], "submit", "must be a header"),
        (3, ["kind"], "send", "submit, simulate or view"),
        (3, ["signed"], lambda signed: signed[:100], "BCS"),
        (3, ["time"], "soon", "time"),
        (3, ["writes"], 5, "must be a list"),
    ],
)
def test_a_malformed_recording_is_refused_at_its_line(lines, tmp_path, line, path, value, message):
    change(lines[line - 1], path, value)
    file, out = recorded.write(tmp_path / "r.jsonl", lines), tmp_path / "out.jsonl"
    out.write_text("kept")
    refusal = move_emu("replay", file, "--write", out).refusal()
    assert f"r.jsonl:{line}: " in refusal
    assert message in refusal
    assert (out.read_text(), len(list(tmp_path.iterdir()))) == ("kept", 2)
