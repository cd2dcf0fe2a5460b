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
