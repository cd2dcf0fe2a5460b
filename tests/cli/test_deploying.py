"""The ways to deploy, and the options of the compiler, through scenarios, `new` and pytest."""

import shutil

import builds
import pytest
from compiled import PACKAGES
from in_process import move_emu

from move_emu import Chain, InputError, scenario

pytestmark = pytest.mark.usefixtures("framework")


def run(text):
    done = scenario.run(scenario.parse(text.replace("HERE", str(PACKAGES))), Chain())
    return done, [str(failure) for failure in done.failures]


def test_a_scenario_deploys_in_each_way_and_compiles_each_package_once(compiles):
    done, failures = run("""
        account ace
        let expected = code_object_address(ace)
        publish "HERE/at_object" with object = ace
        expect @at_object == expected
        ace: at_object::home::check()
        publish "HERE/at_resource" with resource_account = ace, seed = "pond", @deployer = ace
        expect @at_resource == resource_address(ace, "pond")
        ace: object_code_deployment::upgrade(
            package_metadata("HERE/at_object"), package_code("HERE/at_object"), at_object
        )
        expect event Upgrade
    """)
    assert (failures, len(compiles())) == ([], 2)
    assert all(step.result.exact for step in done.steps)


def test_a_scenario_is_told_the_way_that_it_lacks():
    [failure] = run('publish "HERE/at_object"')[1]
    assert "give the option object" in failure


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('publish "HERE/sums" with resource_account = @0xa', "seed ="),
        ('publish "HERE/sums" with chunkd = true', "Did you mean chunked"),
        ('publish "HERE/sums" with chunked = 1', "expected a bool"),
        ('publish "HERE/sums" with object = nobody', "no account nobody"),
        ('publish "HERE/sums"\nprint package_code(1)', "write package_code"),
    ],
)
def test_mistakes(text, problem):
    with pytest.raises(InputError, match=problem):
        run(text)


@pytest.mark.parametrize(
    ("name", "terms"), [("at_object", "object = publisher"), ("at_resource", "account = deployer")]
)
def test_new_notices_the_way(name, terms, tmp_path, pytester):
    package = builds.copy(name, tmp_path)
    assert move_emu("new", package / "emu").status == 0
    assert terms in (package / f"emu/{name}.scenario").read_text()
    pytester.runpytest_inprocess(package / "emu").assert_outcomes(passed=2)


def test_new_with_an_address_whose_name_starts_a_statement(tmp_path, monkeypatch):
    package = builds.copy("counter", tmp_path)
    builds.edit(package / "build/counter/BuildInfo.yaml", b"    counter:", b"    account:")
    builds.edit(package / "Move.toml", b"counter =", b"account =")
    # Make the first account too poor to send, so that the package's own is tried.
    fund = Chain.fund
    monkeypatch.setattr(
        Chain, "fund", lambda c, who, n, *coin: fund(c, who, n * (who != "ace"), *coin)
    )
    assert move_emu("new", package / "emu").status == 0
    assert "@account: " in (package / "emu/counter.scenario").read_text()
    assert move_emu("run", package / "emu/counter.scenario").status == 0


def test_the_options_of_the_compiler(tmp_path, compiles):
    package = builds.copy("sums", tmp_path)
    shutil.rmtree(package / "build")
    builds.edit(package / "Move.toml", b'"0xca14"', b'"_"\n[dev-addresses]\nsums = "0xde"')
    (path := package / "s.scenario").write_text('publish "."')

    def sender(*options):
        return int(
            move_emu("run", path, "--json", *options).json()["transactions"][0]["sender"], 16
        )

    assert "has not been compiled" in move_emu("run", path, "--no-compile").refusal()
    assert "NAME=ADDRESS" in move_emu("run", path, "--named-addresses", "sums").refusal()
    assert (sender("--dev"), sender("--named-addresses", "sums=0xf")) == (0xDE, 0xF)
    assert sender() == int.from_bytes(Chain().address("sums"))
    move_emu("new", package / "emu", "--named-addresses", "sums=0xf")
    assert "with @sums = @0xf" in (package / "emu/sums.scenario").read_text()
    assert len(compiles()) == 3


def test_the_compilers_lines_reach_a_scenario_whole(tmp_path, compiles):
    package = builds.copy("sums", tmp_path)
    builds.edit(package / "sources/sums.move", b"const BASE", b"BROKEN")
    with pytest.raises(InputError, match=r"(?s):1:9: .*\nerror: unexpected token\n  .*sums.move"):
        run(f'publish "{package}"')


def test_pytest_reports_a_stale_build_once(tmp_path, pytester):
    package = builds.copy("counter", tmp_path)
    move_emu("new", package / "emu")
    builds.edit(package / "sources/counter.move", b"100", b"101")
    result = pytester.runpytest_inprocess(package / "emu", "-q", "-rN")
    result.assert_outcomes(errors=1, failed=1)
    assert result.stdout.str().count("is stale") == 1
    assert len(result.outlines) < 13
