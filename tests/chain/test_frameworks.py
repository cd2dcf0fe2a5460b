"""Which copy of the framework a chain runs: a network's own, or a build's."""

import builds
import pytest
from compiled import npm_code

from move_emu import Chain
from move_emu.chain import frameworks
from move_emu.project import code
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK

GUID = FRAMEWORK, "guid"


@pytest.fixture
def package(tmp_path):
    frameworks._say_once.cache_clear()
    return builds.with_framework(builds.copy("counter", tmp_path))


@pytest.fixture
def networks(tmp_path, monkeypatch):
    """A folder that the environment names, whose `guid` can be told from the build's."""
    (folder := tmp_path / "network").mkdir()
    for module in code.modules_in(npm_code()):
        if module.id[0] == FRAMEWORK:
            data = module.with_notes(None).data if module.id == GUID else module.data
            (folder / f"{module.id[1]}.mv").write_bytes(data)
    monkeypatch.setenv(frameworks.VARIABLE, str(folder))
    return folder


def runs(chain, folder):
    return chain.state.get(StateKey.module(*GUID)).value == (folder / "guid.mv").read_bytes()


def test_a_networks_framework_wins_and_that_is_said_once(package, networks, capsys):
    chain = Chain()
    chain.publish(package)
    assert runs(chain, networks)
    assert runs(Chain(code=package), networks)
    assert capsys.readouterr().err.count("running the framework in $MOVE_EMU_FRAMEWORK") == 1


def test_a_build_that_needs_more_runs_its_own(package, networks, capsys):
    builds.edit(networks / "signer.mv", b"address_of", b"address_if")
    chain = Chain()
    chain.publish(package)
    assert not runs(chain, networks)
    assert "uses 0x1::signer::address_of, which is missing" in capsys.readouterr().err


def test_with_only_a_builds_it_says_that_gas_may_differ(package, capsys):
    Chain(code=package)
    assert "running the build's copy" in capsys.readouterr().err
