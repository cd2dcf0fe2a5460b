"""Changed copies of our own modules get the verdict that the real verifier of June 2026 gave."""

import json
import lzma
import pathlib

import pytest
from compiled import RECORDINGS

from move_emu.chain import networks, verifying
from move_emu.engines.bytecode import problem_in


@pytest.mark.parametrize(("name", "count"), [("mutants", 4200), ("borrows", 500)])
def test_every_status_agrees(name, count):
    release, differing = verifying.release_of(networks.find("aptos-1.45")), []
    with lzma.open(RECORDINGS / f"verifier/{name}.jsonl.xz") as lines:
        mutants = list(map(json.loads, lines))
    for number, mutant in enumerate(mutants, 1):
        problem = problem_in(bytes.fromhex(mutant["code"][2:]), pathlib.Path("m.mv"), release)
        if (problem and problem.status) != mutant["status"]:
            differing.append((number, mutant["status"], problem))
    assert (len(mutants), differing) == (count, [])
