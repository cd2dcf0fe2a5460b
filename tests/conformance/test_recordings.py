"""Every recording of the real VM, replayed: outcomes, events, write sets, views and gas."""

import pytest
import recorded

from move_emu.recordings import replaying

FILES = sorted(recorded.FOLDER.glob("aptos-*/*.jsonl.xz"))
KNOWN_MISSES = {
    # A view that fails at the execution limit, where the last instruction is an estimate.
    # The figures are the chain's, then ours.
    "aptos-1.45/full-book.jsonl.xz": [(457, "gas_used", 9230, 9231)],
}


def name(path):
    return path.relative_to(recorded.FOLDER).as_posix()


def test_every_network_has_its_recordings():
    assert len(FILES) == 35


@pytest.mark.parametrize("path", FILES, ids=name)
def test_the_emulator_does_what_the_real_vm_did(path):
    found = []
    summary = replaying.replay(
        path, report=lambda step, differences: found.extend((step.line, *d) for d in differences)
    )
    assert found == KNOWN_MISSES.get(name(path), [])
    assert summary.compared == summary.transactions + summary.views > 0


def test_ports_pay_for_walking_values_as_the_vm_of_september_did():
    found = []
    summary = replaying.replay(
        recorded.path("september", "econia-trading"),
        report=lambda step, differences: found.extend((step.line, *d) for d in differences),
        engine="ports",
    )
    assert (found, summary.compared) == ([], 754)
