"""Changed copies of our own modules get the verdict that the real verifier of June 2026 gave."""

import json
import lzma
import pathlib

import pytest
from compiled import RECORDINGS

from move_emu.chain import networks, verifying
from move_emu.engines.bytecode import problem_in

TWO_BAD_INDEXES = (1212, "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH", "INDEX_OUT_OF_BOUNDS")
"""This one has both faults, and we meet the other first."""


@pytest.mark.parametrize(
    ("name", "count", "known"), [("mutants", 4200, [TWO_BAD_INDEXES]), ("borrows", 500, [])]
)
def test_statuses_agree(name, count, known):
    release, differing = verifying.release_of(networks.find("aptos-1.45")), []
    with lzma.open(RECORDINGS / f"verifier/{name}.jsonl.xz") as lines:
        mutants = list(map(json.loads, lines))
    for number, mutant in enumerate(mutants, 1):
        problem = problem_in(bytes.fromhex(mutant["code"][2:]), pathlib.Path("m.mv"), release)
        if (status := problem and problem.status) != mutant["status"]:
            differing.append((number, mutant["status"], status))
    assert (len(mutants), differing) == (count, known)
