import asyncio

import pytest

from move_emu.errors import InputError
from move_emu.ome import Exchange, courier
from move_emu.ome.server import create_app
from move_emu.ome.wire import order_json


@pytest.fixture
def pairs(exchange, market, make, monkeypatch):
    """Three unsent pairs, as the executioner should see them."""
    monkeypatch.setattr(courier, "FIRST_PAUSE", 0.001)
    exchange.create(market)
    asks, bid = [make("Ask", price, 2) for price in (10, 11, 12)], make("Bid", 12, 5)
    for order in (*asks, bid):
        exchange.submit(market, order)
    return [
        {"maker": order_json(bid) | {"amount_left": left}, "taker": order_json(ask)}
        for ask, left in zip(asks, "310", strict=True)
    ]


def run_until(exchange, url, done):
    async def run():
        app = create_app(exchange, url)
        async with app.router.lifespan_context(app), asyncio.timeout(60):
            while not done():
                await asyncio.sleep(0.002)

    asyncio.run(run())


def test_a_pair_is_retried_before_any_later_one_is_sent(exchange, executioner, pairs):
    executioner.script = [200, 503, None, 404, 429, 302, 201]
    executioner.start()
    run_until(exchange, executioner.url + "/v1/", lambda: not exchange.unsent)
    paths, keys, bodies, _ = zip(*executioner.take(8), strict=True)
    assert set(paths) == {"/v1/submit"}
    assert list(bodies) == [pairs[0], *[pairs[1]] * 6, pairs[2]]
    assert [key.split("-")[1] for key in keys] == list("12222223")


def test_pairs_wait_for_an_executioner_that_is_down(exchange, executioner, pairs, caplog):
    run_until(exchange, executioner.url, lambda: "will be retried" in caplog.text)
    assert list(exchange.unsent) == pairs
    executioner.start()
    run_until(exchange, executioner.url, lambda: not exchange.unsent)
    assert [body for _, _, body, _ in executioner.take(3)] == pairs


def test_a_silent_executioner_is_given_up_on(exchange, executioner, pairs, caplog, monkeypatch):
    monkeypatch.setattr(courier, "TIMEOUT", 0.05)
    executioner.server.server_activate()
    run_until(exchange, executioner.url, lambda: "TimeoutError" in caplog.text)
    assert list(exchange.unsent) == pairs


def test_a_refused_pair_is_logged_and_blocks_nothing(exchange, executioner, pairs, caplog):
    executioner.script = [400]
    executioner.start()
    run_until(exchange, executioner.url, lambda: not exchange.unsent)
    assert [body for _, _, body, _ in executioner.take(3)] == pairs
    assert pairs[0]["taker"]["id"] in caplog.text


def test_pairs_that_nobody_will_collect_are_not_kept(market, make):
    exchange = Exchange(keep_pairs=False)
    exchange.create(market)
    exchange.submit(market, make("Ask", 1, 1))
    assert exchange.submit(market, make("Bid", 1, 1)).fills
    assert not exchange.unsent


@pytest.mark.parametrize("url", ["", "ome.test:3000", "ftp://ome.test", "http://", "http://a:b"])
def test_a_bad_url_is_refused(url):
    with pytest.raises(InputError, match="must be a URL"):
        courier.submit_url(url)
