"""Run with pytest. `package` is the Move package in this folder, published once."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from move_emu import OCTAS_PER_APT

GOLD, IRON = 1_000_000, 4_000_000


@pytest.fixture(scope="module")
def tokens(chain, package):
    for symbol in ("GOLD", "IRON"):
        package.tokens.create("pool", symbol, taxed=False)
    return [chain.object_address("pool", symbol) for symbol in ("GOLD", "IRON")]


@pytest.fixture(scope="module")
def at(chain, package, tokens):
    """The address of a pool. Ace has as much of each token as it has."""
    chain.fund("ace", 10 * OCTAS_PER_APT)
    for who in ("pool", "ace"):
        for token, amount in zip(tokens, (GOLD, IRON), strict=True):
            chain.fund(who, amount, token)
    package.pool.create("pool", *tokens)
    [address] = chain.holders("pool::pool::Pool")
    package.pool.add("pool", address, x=GOLD, y=IRON)
    return address


def test_a_swap_pays_what_was_quoted(chain, package, tokens, at):
    quoted = package.pool.quote(at, sells_x=True, paid=10_000)
    receipt = package.pool.swap("ace", at, sells_x=True, paid=10_000, least=quoted)
    [swapped] = receipt.events_named("Swapped")
    assert swapped.data["received"] == quoted == 39_486
    assert chain.balance("ace", tokens[1]) == IRON + quoted


def test_a_swap_that_asks_too_much_aborts(chain, package, at):
    with chain.expect_abort("ESLIPPAGE"):
        package.pool.swap("ace", at, sells_x=True, paid=10_000, least=40_000)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(sells_x=st.booleans(), paid=st.integers(1, GOLD))
def test_no_swap_shrinks_the_product_of_the_reserves(package, at, sells_x, paid):
    package.pool.swap("ace", at, sells_x, paid, least=0)
    x, y = package.pool.reserves(at)
    assert x * y >= GOLD * IRON
