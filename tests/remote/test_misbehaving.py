"""Nodes that prune, throttle, fail, stall and page badly."""

import functools
import itertools
import os
import re
import sys
import time

import compiled
import histories
import pytest
import recorded
from in_process import move_emu
from recorded_node import Refusal

from move_emu.remote.client import endpoints, transport
from move_emu.remote.client import node as remote_node

SPAN = "--from", 1001, "--to", 1008, "--json"


ON_BOTH_ENGINES = pytest.mark.parametrize("lines", ["ports", "bytecode"], indirect=True)


@pytest.fixture
def lines(request):
    if getattr(request, "param", "ports") == "bytecode":
        return histories.read("swaps", 25)
    return recorded.read("aptos-1.45", "examples")


@pytest.fixture
def node(node, lines):
    return functools.partial(node, code=compiled.npm_code()) if "code" in lines[0] else node


def refusing(route, *refusal):
    def fault(parts, query, answer):
        if "/".join(parts).endswith(route):
            raise Refusal(*refusal)
        return answer()

    return fault


@ON_BOTH_ENGINES
def test_a_pruned_version_is_refused_at_once_and_the_versions_named_work(node, lines):
    server = node(lines, oldest=1005)
    message = move_emu("diff", "--node", server.url, "--from", 1001).refusal()
    assert "the oldest version it holds is 1005. Start from version 1006" in message
    assert len(server.requests) <= 3
    for first in (1005, 1006):
        found = move_emu("diff", "--node", server.url, "--from", first, *SPAN[2:]).json()
        assert (found["compared"], found["missing"]) == (3, 0)
    alone = move_emu("diff", "--node", server.url, "--from", 1005, "--to", 1005)
    assert "pruned the state before version 1005" in alone.refusal()


@pytest.mark.parametrize("moves_at", [[2], [2, 3, 4], [4], [9, 40]])
@ON_BOTH_ENGINES
def test_an_accounts_history_starts_where_the_pruner_has_got_to(node, lines, moves_at):
    def pruning(parts, query, answer):
        server.RequestHandlerClass.oldest += len(server.requests) in moves_at
        return answer()

    server = node(lines, oldest=1002, fault=pruning)
    sender = recorded.committed(lines)[-1]["node"]["sender"]
    done = move_emu("diff", "--node", server.url, "--account", sender, "--json")
    sent = [s["node"] for s in recorded.committed(lines) if s["node"]["sender"] == sender]
    safe = [found for found in sent if int(found["version"]) > 1010]
    assert len(sent) >= done.json()["compared"] >= len(safe) > 0


ARCHIVE = {"error_code": "version_pruned", "message": "Gone", "archival_endpoint": "https://a.test"}
STORAGE = "Error: StateValue at version 1000 is pruned, min available version is 1007."


@pytest.mark.parametrize(
    ("route", "refusal", "oldest", "shown"),
    [
        ("by_version/1001", (410, ARCHIVE), 1005, "archival node that it names: https://a.test"),
        ("raw", (410, ARCHIVE), 0, "https://a.test"),
        ("raw", (500, "internal_error", STORAGE), 0, "Start from version 1008"),
        ("v1", (401, b"Unauthorized: API key not found\n"), 0, "API key not found. It may need"),
        ("v1", (403, {"error": {"message": "Origin not allowed"}}), 0, "Origin not allowed"),
        ("v1", (403, b"<html>\x1b[2J"), 0, "403 for its ledger: Forbidden."),
    ],
)
@ON_BOTH_ENGINES
def test_the_nodes_own_reason_is_shown(node, lines, route, refusal, oldest, shown):
    server = node(lines, oldest=oldest, fault=refusing(route, *refusal))
    assert shown in move_emu("diff", "--node", server.url, *SPAN).refusal()


@pytest.mark.parametrize(
    "refusal",
    [
        (500, "internal_error", "Indexer reader is None"),
        (500, "internal_error", "Failed to read: Indexer reader doesn't exist"),
        (403, "api_disabled", "This route is disabled on this endpoint"),
    ],
)
@ON_BOTH_ENGINES
def test_a_node_that_cannot_list_an_account_is_asked_once(node, lines, refusal):
    server = node(lines, fault=refusing("/transactions", *refusal))
    done = move_emu("diff", "--node", server.url, "--account", lines[1]["node"]["sender"])
    assert "give --hash, or --from and --to" in done.refusal()
    assert sum(parts[-1] == "transactions" for parts, _ in server.requests) == 1


@pytest.mark.parametrize("choice", [SPAN[:4], ("--account", "SENDER", "--to", 1008)])
@ON_BOTH_ENGINES
def test_a_node_that_lags_is_asked_again(node, lines, choice, monkeypatch):
    """As behind a load balancer, every other answer is from a node with no transaction yet."""
    monkeypatch.setattr(remote_node, "_POLL", 0)
    options = [lines[1]["node"]["sender"] if word == "SENDER" else word for word in choice]
    server, behind = node(lines), node(lines[:1])
    expected = move_emu("diff", "--node", node(lines).url, *options, "--json").json()["compared"]
    turns, handler = itertools.cycle([behind.history, server.history]), server.RequestHandlerClass
    handler.ration = lambda self: setattr(self, "history", next(turns))
    found = move_emu("diff", "--node", server.url, *options, "--json").json()
    assert (found["compared"], found["missing"]) == (expected, 0)


def test_a_quota_is_waited_out_and_the_wait_explained(node, lines, clock, caplog):
    server = node(lines, quota=(20, 300), clock=lambda _: clock.now)
    assert move_emu("diff", "--node", server.url, *SPAN).json()["compared"] == 8
    windows = len(server.RequestHandlerClass.windows)
    assert windows > 2
    assert len(re.findall(r"Waiting .* \(429: Quota exceeded\)", caplog.text)) == windows - 1


@ON_BOTH_ENGINES
def test_under_a_quota_that_outlasts_our_patience_each_run_gets_further(node, lines, clock):
    server = node(lines, quota=(40, 86_400), clock=lambda _: clock.now)
    for _ in range(10):
        done = move_emu("diff", "--node", server.url, *SPAN)
        if not done.status:
            break
        assert "Quota exceeded" in done.refusal()
        clock.sleep(86_400)
    assert (done.json()["compared"], clock.now > 86_400) == (8, True)


@pytest.mark.parametrize(
    ("variable", "value", "advice"),
    [
        ("ALL_PROXY", "socks5://me:hunter2@127.0.0.1:PORT", "pip install 'httpx[socks]'"),
        ("HTTP_PROXY", "socks4://me:hunter2@127.0.0.1:PORT", "is not an http, https or socks5"),
        ("SSL_CERT_FILE", "no-such-file.pem", "cannot load the certificates"),
    ],
)
def test_an_environment_that_cannot_be_used_says_so(
    node, lines, monkeypatch, variable, value, advice
):
    server = node(lines)
    monkeypatch.setattr(endpoints, "_LOOPBACK", ())
    monkeypatch.setitem(sys.modules, "socksio", None)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv(variable, value.replace("PORT", str(server.server_port)))
    message = move_emu("diff", "--node", server.url.replace("http", "https"), *SPAN).refusal()
    assert advice in message
    assert "hunter2" not in message


@pytest.mark.parametrize("status", [429, 500, 502, 503])
@ON_BOTH_ENGINES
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
