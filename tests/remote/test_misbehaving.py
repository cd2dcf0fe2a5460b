"""Nodes that prune, throttle, fail, stall and page badly."""

import itertools
import time

import pytest
import recorded
from in_process import move_emu
from recorded_node import Refusal

from move_emu.remote import transport

SPAN = "--from", 1001, "--to", 1008, "--json"


@pytest.fixture
def lines():
    return recorded.read("aptos-1.45", "examples")


@pytest.mark.parametrize("first", [1001, 1005])
def test_a_pruned_version_is_refused_at_once(node, lines, first):
    """To replay the oldest transaction takes the state before it, which is gone as well."""
    server = node(lines, oldest=1005)
    message = move_emu("diff", "--node", server.url, "--from", first).refusal()
    assert "pruned" in message
    assert "the oldest version it holds is 1005" in message
    assert len(server.requests) <= 3


@pytest.mark.parametrize("status", [429, 500, 502, 503])
def test_a_passing_failure_is_retried(node, lines, status):
    turns = itertools.count()

    def flaky(parts, query, answer):
        if next(turns) % 5 == 0:
            raise Refusal(status, "internal_error", "Try again")
        return answer()

    assert move_emu("diff", "--node", node(lines, fault=flaky).url, *SPAN).json()["compared"] == 8


def test_a_lasting_failure_is_reported(node, lines):
    def down(*_):
        raise Refusal(503, "internal_error", "Overloaded")

    message = move_emu("diff", "--node", node(lines, fault=down).url, *SPAN).refusal()
    assert "answered 503 for its ledger: Overloaded." in message


def test_retry_after_is_obeyed(node, lines, monkeypatch):
    server, waits = node(lines, throttle=50), []
    handler, send = server.RequestHandlerClass, server.RequestHandlerClass.send_header
    handler.send_header = lambda self, name, value: send(
        self, name, "7" if name == "Retry-After" else value
    )
    monkeypatch.setattr(transport.time, "sleep", waits.append)
    move_emu("diff", "--node", server.url, *SPAN).json()
    assert set(waits) == {7}


def test_a_stalled_node_times_out(node, lines, monkeypatch):
    monkeypatch.setenv(transport.TIMEOUT_VARIABLE, "0.05")
    server = node(lines, fault=lambda *_: time.sleep(1))
    assert "timed out" in move_emu("diff", "--node", server.url, *SPAN).refusal()


@pytest.mark.parametrize("sizes", [[1], [0, 3], [0, 0, 0, 0, 0, 2], [0]])
def test_short_and_empty_pages_lose_nothing(node, lines, sizes):
    turns = itertools.cycle(sizes)

    def stingy(parts, query, answer):
        return answer()[: next(turns)] if parts[-1] == "transactions" else answer()

    server = node(lines, fault=stingy)
    found = move_emu("diff", "--node", server.url, *SPAN).json()
    assert (found["compared"], found["missing"]) == (8, 0)
    sender = lines[1]["node"]["sender"]
    sent = sum(step["node"]["sender"] == sender for step in recorded.committed(lines))
    done = move_emu("diff", "--node", server.url, "--account", sender, "--json")
    if sizes.count(0) > 3 or not any(sizes):
        assert "does not list" in done.refusal()
    else:
        assert done.json()["compared"] == sent


def test_the_api_key_is_sent_and_never_shown(node, lines, monkeypatch):
    monkeypatch.setenv(transport.KEY_VARIABLE, "s3cret")

    def echo(*_):
        raise Refusal(401, "unauthorized", "The key s3cret is unknown")

    server = node(lines, fault=echo)
    assert "s3cret" not in move_emu("diff", "--node", server.url, *SPAN).refusal()
    assert server.requests[0][1]["Authorization"] == "Bearer s3cret"


@pytest.mark.parametrize("answer", [b"<html>", [], {"ledger_version": "x"}])
def test_what_is_no_node_is_called_that(node, lines, answer):
    server = node(lines, fault=lambda *_: answer)
    assert "Is it an Aptos node?" in move_emu("diff", "--node", server.url, *SPAN).refusal()
