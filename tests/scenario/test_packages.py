"""Scenarios that publish, and the values that only compiled code has."""

import pytest
from compiled import PACKAGES

from move_emu import Chain, InputError, scenario

pytestmark = pytest.mark.usefixtures("framework")

START = 'account ace, bee\nfund ace with 100 APT\npublish "lab"\n'
GOLD = """
publish "pool"
pool: tokens::create("GOLD", false)
let gold = object_address(pool, "GOLD")
"""


def run(text):
    return scenario.run(scenario.parse(START + text, folder=PACKAGES), Chain())


def holds(text):
    done = run(text)
    assert done.failures == []
    return done.expectations


def test_what_comes_before_publish_runs_on_bytecode_too():
    text = "account ace\nfund ace with 9 APT\nace: aptos_account::transfer(@counter, 1 APT)\n"
    text += 'simulate publish "counter"\npublish "counter" with gas_price = 200'
    done = scenario.run(scenario.parse(text, folder=PACKAGES), Chain())
    _, simulated, published = (step.result for step in done.steps)
    assert simulated.gas.execution == published.gas.execution
    assert (done.failures, published.transaction.gas_unit_price) == ([], 200)


def test_publish_still_names_an_account():
    assert holds("account publish\nfund publish with 1 APT\nexpect balance<APT>(publish) == 1 APT")


def test_enums_and_signed_integers():
    text = """
    view values::shapes(0)
    expect result[0] == Shape::Empty && result[1] == none
    expect result[2] == Either::Right { other: Unit {}, tag: 0 }
    expect result[2] != values::Either::Left(1, 0)
    expect result[2] != Either::Right(Unit {}, 1)
    expect numbers::signed(-5, b: -128i8) == [640, -2, 64]
    """
    assert holds(text) == 5


def test_fungible_assets_are_amounts():
    text = """
    fund ace with 2.5 gold
    ace: primary_fungible_store::transfer<fungible_asset::Metadata>(gold, bee, 1 gold)
    expect balance<gold>(ace) == 1.5 gold && balance<gold>(bee) == 1_000_000
    expect holders<tokens::Powers>() == [gold]
    """
    assert holds(GOLD + text) == 2


def test_scripts():
    text = """
    use "lab/build/lab/bytecode_scripts/split.mv" as share
    ace: script::split<APT>(bee, @0xb0b, amount: 10, memo: b"")
    ace: share<APT>(bee, @0xb0b, 20, b"")
    expect balance<APT>(bee) == 15
    ace: lab::script::split<APT>(bee, bee, 1, b"")
    expect abort 42
    """
    assert holds(text) == 2


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('publish "nowhere"', r":4:9: there is no .*nowhere"),
        ("publish lab", 'Write: publish "PATH"'),
        ("print Shape::Emtpy", "Did you mean Empty"),
        ("print Shape::Dot { x: 1 }", "has the fields at"),
        ("view numbers::signed(1, 128)", "from -128 to 127"),
        ("ace: script::spilt<APT>()", "Did you mean split"),
        ("fund ace with 1 bee", "no fungible asset at"),
        (GOLD + "ace: aptos_account::transfer(bee, 1 gold)", "not 1 gold"),
    ],
)
def test_mistakes(text, problem):
    with pytest.raises(InputError, match=problem):
        run(text)
