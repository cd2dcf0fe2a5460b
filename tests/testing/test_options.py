"""The --move-* options, and living beside projects that know nothing of us."""

import subprocess
import sys

import pytest

from move_emu import Chain


def test_options_reach_the_chain(project):
    project.makepyfile("""
        def test(chain):
            assert (chain.network.name, chain.schedule["instr.add"]) == ("aptos-1.4", 7)
            assert chain.schedule.name.startswith("v1.3.0")
            assert chain.address("probe").short == "0xabc"
    """)
    options = "network=aptos-1.4", "schedule=v1.3.0", "set=instr.add=7", "package=probe=0xabc"
    project.runpytest(*(f"--move-{option}" for option in options)).assert_outcomes(passed=1)


def test_the_chain_can_start_from_a_saved_state(project):
    chain = Chain("aptos-1.2")
    chain.fund("ace", 42)
    chain.save("state.json")
    project.makepyfile("def test(chain): assert chain.balance('ace') == 42")
    project.runpytest("--move-state=state.json").assert_outcomes(passed=1)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--move-network=aptos-1.5", "there is no network aptos-1.5."),
        ("--move-set=instr.add", "write NAME=VALUE"),
        ("--move-state=lost.json", "lost.json: cannot read it"),
    ],
)
def test_a_bad_option_gets_a_message_and_no_traceback(project, option, message):
    project.makepyfile("def test(chain): pass")
    result = project.runpytest(option)
    result.assert_outcomes(errors=1)
    assert message in result.stdout.str()
    assert "raise " not in result.stdout.str()


def test_a_project_keeps_its_own_fixtures_and_options(project):
    project.makeconftest("""
        import pytest

        def pytest_addoption(parser):
            parser.addoption("--network")

        @pytest.fixture
        def chain(request):
            return [request.config.option.network]

        @pytest.fixture
        def market():
            return "fish"
    """)
    project.makepyfile("""
        def test(chain, market, pytestconfig):
            assert (chain, market) == (["lan"], "fish")
            assert not pytestconfig.pluginmanager.has_plugin("move_emu_isolation")
    """)
    project.runpytest("--network=lan", "-W", "error").assert_outcomes(passed=1)


def test_loading_the_plugins_imports_nothing_more():
    code = """if True:
        import sys, pytest, pkgutil, move_emu.modules.econia
        before = set(sys.modules)
        import move_emu.testing.plugin, move_emu.modules.econia.testing
        print(*sorted(set(sys.modules) - before))
    """
    found = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert found == [
        "move_emu.modules.econia.testing",
        "move_emu.testing",
        "move_emu.testing.plugin",
    ]


def test_everything_but_strategies_works_without_hypothesis(project):
    project.makepyfile(without="import sys; sys.modules['hypothesis'] = None")
    project.makepyfile("""
        import pytest

        def test_fixtures(liquid_market, taker):
            assert taker.registered

        def test_strategies():
            with pytest.raises(ImportError, match=r"move-emu\\[testing\\]"):
                import move_emu.modules.econia.testing.strategies
    """)
    plugins = "-p", "without", "-p", "no:hypothesispytest"
    result = project.run(sys.executable, "-m", "pytest", *plugins, "--gas-report")
    result.assert_outcomes(passed=2)
