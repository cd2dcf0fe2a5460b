"""The ports as each build of Econia: the deployed one, and the older one of format 1."""

import pytest
import recorded

from move_emu import Chain
from move_emu.recordings import replaying


def market_size(chain):
    return chain.program.size(chain.address("econia"), "market")


@pytest.mark.parametrize("name", ["econia-trading", "econia-market-making"])
def test_the_ports_do_what_the_deployed_bytecode_did_on_the_real_vm(name):
    summary = replaying.replay(recorded.path("bytecode", name), engine="ports")
    assert (summary.differences, summary.compared > 1000) == (0, True)


def test_a_state_keeps_its_build_when_it_is_saved(tmp_path):
    older = Chain.load(recorded.path("aptos-1.45", "examples"))
    for chain, size in ((older, 19544), (Chain(), 19265), (Chain("aptos-1.4"), 19544)):
        chain.save(tmp_path / "state.json")
        again = Chain.load(tmp_path / "state.json")
        assert market_size(chain) == market_size(again) == size
        assert again.older_build == (chain is older)
