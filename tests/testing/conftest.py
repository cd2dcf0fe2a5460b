"""Runs pytest, in this process, on small projects that use the plugins."""

import pytest
import yaml  # noqa: F401

# pytester forgets the modules that a run imported. Ours must stay the same for the tests around it.
import move_emu.chain.compiled
import move_emu.chain.publishing
import move_emu.cli.chains
import move_emu.cli.options
import move_emu.modules.econia.testing.strategies
import move_emu.recordings.reading
import move_emu.testing.coverage
import move_emu.testing.gas_report
import move_emu.testing.gas_snapshot
import move_emu.testing.stacks
import move_emu.traces  # noqa: F401
from move_emu import Chain

PAY = """
def pay(chain, to="bee"):
    chain.fund("ace", 10**9)
    return chain.submit("ace", "0x1::aptos_account::transfer", chain.account(to), 1).check()
"""


@pytest.fixture(scope="session")
def ports():
    """Imported before pytester notes which modules there are."""
    Chain()


@pytest.fixture
def project(ports, pytester):
    pytester.makeini("[pytest]\npythonpath = .")
    pytester.makepyfile(paying=PAY)
    return pytester
