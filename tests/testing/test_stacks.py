import mapped
import pytest

TESTS = """
import mapped, pytest
from compiled import PACKAGES, npm_code

@pytest.fixture(scope="session")
def move_options():
    return {{"code": [npm_code(), PACKAGES / "counter"], "addresses": mapped.ADDRESSES}}

def test_it(chain):
    chain.fund("ace", 10**9)
    too_high = lambda: chain.submit("ace", "counter::counter::raise", 101)
    {}
"""


@pytest.mark.parametrize(
    "statement",
    ["too_high().check()", "assert too_high().success", "with chain.expect_abort(5): too_high()"],
)
def test_a_failed_test_shows_the_move_stack_once(project, statement):
    mapped.chain_with("counter")
    project.makepyfile(TESTS.format(statement))
    result = project.runpytest("-rN")
    result.assert_outcomes(failed=1)
    assert result.stdout.str().count("counter.move:20") == 1
    assert "arguments: owner = signer(@ace), by = 101" in result.stdout.str()


def test_a_failed_test_shows_the_trace_of_its_last_transaction_on_request(project):
    mapped.chain_with("counter")
    project.makepyfile(TESTS.format('assert not chain.submit("ace", "counter::counter::raise", 5)'))
    call = "counter::raise(owner: signer(@ace), by: 5)"
    assert call not in project.runpytest().stdout.str()
    assert call in project.runpytest("--move-trace").stdout.str()


def test_the_gas_report_names_each_script(project):
    mapped.chain_with("lab")
    script = "chain.script(next(PACKAGES.glob('lab/**/split.mv')), '0x1::aptos_coin::AptosCoin')"
    text = TESTS.format(f"chain.submit('ace', {script}, '0xb1', '0xb2', 3, b'')")
    project.makepyfile(text.replace('PACKAGES / "counter"', 'PACKAGES / "lab"'))
    project.runpytest("--gas-report").stdout.fnmatch_lines(["script::split (failed) *"])
