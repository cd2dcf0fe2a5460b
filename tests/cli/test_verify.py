"""`move-emu code verify`."""

import json
import pathlib

from assembler import assemble
from compiled import PACKAGES
from in_process import move_emu

EXCESS = pathlib.Path(__file__).parents[1] / "engines/bytecode/verifier/excess"
SCRIPT = PACKAGES / "lab/build/lab/bytecode_scripts/split.mv"


def test_our_packages_pass_with_none_of_their_dependencies():
    verdicts = move_emu("code", "verify", PACKAGES, "--json").json()
    assert verdicts == {str(path): None for path in PACKAGES.rglob("*.mv")}
    assert str(SCRIPT) in verdicts


def test_each_file_gets_a_status_under_the_name_that_it_was_given(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "./empty.mv": (b"", "BAD_MAGIC"),
        "script.mv": (SCRIPT.read_bytes(), None),
        "bad-script": (*assemble("script; fun main(); Nop"), "INVALID_FALL_THROUGH"),
        "newer.mv": (*assemble("module 0xa::m", 11), "UNKNOWN_VERSION"),
    }
    for name, (data, _) in files.items():
        pathlib.Path(name).write_bytes(data)
    done = move_emu("code", "verify", *files, "--json")
    assert done.status == 1
    assert json.loads(done.out) == {name: status for name, (_, status) in files.items()}


def test_a_refusal_names_the_line_and_the_limit():
    done = move_emu("code", "verify", EXCESS)
    loops, wide, total = done.out.splitlines()
    assert (done.status, total) == (1, "0 accepted, 2 refused.")
    assert "LOOP_MAX_DEPTH_REACHED: in 0xe0::loops::six" in loops
    assert "in 0xe0::wide::Row, there are 65 fields, and the limit is 64." in wide
    assert loops.endswith("loops.move:4.")
    assert wide.endswith("wide.move:3.")


def test_paths_that_hold_no_code(tmp_path):
    assert "cannot read" in move_emu("code", "verify", tmp_path / "absent.mv").refusal()
    assert "holds no compiled module" in move_emu("code", "verify", tmp_path).refusal()
    assert "source code" in move_emu("code", "verify", EXCESS / "sources/wide.move").refusal()
