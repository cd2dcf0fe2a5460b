import errno
import os

import pytest

from move_emu.errors import InputError
from move_emu.ome import Exchange, StorageError, journal
from move_emu.ome.wire import book_json


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ome.jsonl"


def view(exchange):
    books = [book_json(exchange.book(market)) for market in exchange.markets]
    return list(exchange.markets), books, list(exchange.unsent), exchange.next_key


@pytest.fixture
def saved(path, clock, market, make):
    """The view of an exchange that has left every kind of change in `path`."""
    with Exchange(path, clock=clock) as exchange:
        exchange.create(market.upper())
        doomed = make("Bid", 1, 1)
        brief = make("Ask", 9, 9, expiration=clock.now + 1)
        for order in (doomed, brief, make("Ask", 10, 5), make("Ask", 10, 6), make("Bid", 9, 1)):
            exchange.submit(market, order)
        clock.now += 1
        exchange.submit(market, make("Bid", 10, 7))
        exchange.submit(market, make("Bid", 12, 1, user=1))
        exchange.submit(market, make("Bid", 5, 1, user=1))
        exchange.submit(market, make("Ask", 4, 1, user=1))
        exchange.cancel(market, doomed.id)
        exchange.acknowledge()
        assert len(exchange.unsent) == 3
        assert exchange.book(market).crossed
        return view(exchange)


def reopen(path, clock):
    with Exchange(path, clock=clock) as exchange:
        return view(exchange)


def test_state_returns_from_changes_and_then_from_a_snapshot(path, clock, saved):
    assert reopen(path, clock) == saved
    assert '"submit"' not in path.read_text()
    assert reopen(path, clock) == saved


def test_a_change_cut_short_at_any_byte_is_dropped(path, clock, saved):
    whole = path.read_bytes()
    change = b'{"op":"acknowledge"}'
    for length in range(len(change)):
        path.write_bytes(whole + change[:length])
        assert reopen(path, clock) == saved


def test_a_file_saved_by_an_editor_is_read(path, clock, saved):
    path.write_text(path.read_text() + "\n", encoding="utf-16", newline="\r\n")
    assert reopen(path, clock) == saved


def test_orders_expire_while_the_engine_is_down(path, clock, market, make):
    with Exchange(path, clock=clock) as exchange:
        exchange.create(market)
        exchange.submit(market, make("Ask", 10, 5, expiration=clock.now + 5))
        exchange.submit(market, make("Bid", 10, 1))
    clock.now += 5
    with Exchange(path, clock=clock) as exchange:
        assert (exchange.book(market).depth, len(exchange.unsent)) == ((0, 0), 1)


def test_a_clock_set_back_does_not_change_what_is_replayed(path, clock, market, make):
    with Exchange(path, clock=clock) as exchange:
        exchange.create(market)
        exchange.submit(market, make("Ask", 10, 5, expiration=clock.now + 5))
        clock.now += 5
        assert exchange.book(market).depth == (0, 0)
        clock.now -= 5
        exchange.submit(market, make("Bid", 10, 1))
        before = view(exchange)
    assert reopen(path, clock) == before


def test_the_file_does_not_grow_without_bound(path, clock, market, make, monkeypatch):
    monkeypatch.setattr(journal, "MIN_CHANGES", 4)
    with Exchange(path, clock=clock) as exchange:
        exchange.create(market)
        for side in ("Bid", "Ask") * 15 + ("Bid",):
            if exchange.submit(market, make(side, 10, 1)).fills:
                exchange.acknowledge()
        before = view(exchange)
    assert len(path.read_text().splitlines()) <= 10
    assert reopen(path, clock) == before


def test_a_failed_write_changes_nothing_and_is_recovered_from(path, clock, saved, market, make):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with Exchange(path, clock=clock) as exchange:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(os, "fsync", full)
            before = path.read_bytes()
            for _ in range(2):
                with pytest.raises(StorageError, match="No space"):
                    exchange.submit(market, make("Bid", 10, 1))
                assert (view(exchange), path.read_bytes()) == (saved, before)
        assert exchange.submit(market, make("Bid", 10, 1)).fills
        after = view(exchange)
    assert reopen(path, clock) == after


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"format":1', '"format":2', ":1: format 2 is newer"),
        ("move-emu ome state", "shopping list", ":1: not a state file"),
        ('{"format"', "notes", ":1: not a state file"),
        ('{"op":"end_of_snapshot"}\n', "", "truncated"),
        ('"op":"create"', '"op":"create', ":4:.*JSON"),
        ('"op":"create"', '"op":"destroy"', ':4: "op"'),
        ('"price":"1"', '"price":"2"', ':5: "id"'),
        ('"amount_left":"1"', '"amount_left":"2"', ':5: "amount_left"'),
        ('{"op":"acknowledge"}', "[]", "Expected a JSON object"),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(path, saved, old, new, complaint):
    damaged = path.read_text().replace(old, new, 1)
    path.write_text(damaged)
    with pytest.raises(InputError, match=complaint):
        Exchange(path)
    assert path.read_text() == damaged


def test_one_engine_at_a_time(path, market):
    with Exchange(path) as first, pytest.raises(InputError, match="another engine"):
        Exchange(path)
    with pytest.raises(StorageError, match="closed"):
        first.create(market)


@pytest.mark.parametrize(
    ("name", "complaint"), [(".", "regular file"), ("no/ome", "cannot write"), ("ome.xz", "xz")]
)
def test_an_unusable_path_is_refused(tmp_path, name, complaint):
    with pytest.raises(InputError, match=complaint):
        Exchange(tmp_path / name)
