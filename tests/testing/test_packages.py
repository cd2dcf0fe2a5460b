"""The `package` fixture, --move-code, and strategies for compiled types."""

import builds
import pytest
from compiled import PACKAGES, npm_code
from hypothesis import find, given, settings
from hypothesis import strategies as st

from move_emu import Chain
from move_emu.testing import strategies

RAISING = """
published = []

def test_one(chain, package):
    published.append(package.receipt)
    package.counter["raise"]("counter", 60)

def test_two(chain, package):
    package.counter["raise"]("counter", 60)
    assert package.receipt is published[0]

def test_ports(chain, market):
    assert chain.engine == "ports"
"""
QUICK = settings(max_examples=30, deadline=None, derandomize=True, database=None)


def test_the_package_around_the_tests_is_published_once(project, framework):
    (builds.copy("counter", project.path) / "test_it.py").write_text(RAISING)
    project.runpytest("--gas-snapshot=update").assert_outcomes(passed=3)
    assert "counter::counter::raise" in (project.path / "gas-snapshot.json").read_text()


def test_without_a_package_it_says_how_to_give_one(project, framework):
    project.makepyfile(RAISING)
    result = project.runpytest()
    result.assert_outcomes(passed=1, errors=2)
    result.stdout.fnmatch_lines(["*Give --move-publish PATH*"])
    project.runpytest(f"--move-publish={PACKAGES / 'counter'}").assert_outcomes(passed=3)


def test_move_code_and_the_gas_of_a_script(project):
    project.makepyfile(f"""
        def test_it(chain):
            split = chain.script({str(PACKAGES / "lab/build/lab/bytecode_scripts/split.mv")!r}, {builds.APT!r})
            chain.submit(chain.fund("ace", 10**9), split, "0xb1", "0xb2", 2, b"").check()
    """)  # noqa: E501
    code = (f"--move-code={path}" for path in (npm_code(), PACKAGES / "lab"))
    result = project.runpytest(*code, "--gas-report")
    result.assert_outcomes(passed=1)
    result.stdout.re_match_lines([r"script::split +1 "])


@pytest.fixture
def chain(framework):
    return Chain()


def test_enums_and_signed_integers_are_drawn(chain):
    lab = chain.publish(PACKAGES / "lab")
    shapes, kind = strategies.values("lab::values::Shape", chain), chain.type("lab::values::Shape")
    line = find(shapes, lambda shape: shape["__variant__"] == "Line", settings=QUICK)
    assert kind.to_python(kind.decode(kind.encode(kind.coerce(line)))) == line
    assert find(
        strategies.signed(8), lambda n: n < -127, settings=settings(QUICK, max_examples=500)
    )

    @QUICK
    @given(strategies.arguments(lab.numbers.signed))
    def multiplies(given):
        assert lab.numbers.signed(*given)[0] == given[0] * given[1]

    multiplies()


def test_an_object_is_one_that_exists(chain):
    pool = chain.publish(PACKAGES / "pool")
    pool.tokens.create("pool", "GOLD", False)

    @QUICK
    @given(st.data())
    def creates(data):
        pool.pool.create.simulate(
            "pool", *data.draw(strategies.arguments(pool.pool.create))
        ).check()

    creates()
