"""`move-emu profile --node`."""

import hashlib
import json
import lzma

import compiled
import histories
import pytest
import recorded
from in_process import move_emu

from move_emu.move import bcs
from move_emu.vm.keys import salt

COUNTER = compiled.PACKAGES / "counter"


@pytest.fixture
def lines():
    return histories.read("publishing")


def explain(server, *options):
    return move_emu("profile", "--node", server.url, *options)


def test_a_failure_has_its_stack_and_lines_where_the_bytecode_is_the_same(served, lines):
    server = served(lines)
    out = explain(server, "--version", 1006, "--code", COUNTER).out
    assert "Our result equals the chain's" in out
    assert all(title in out for title in ("Call tree", "Items", "Costliest lines"))
    for version, line in ((1006, 20), (1010, None)):
        found = explain(server, "--version", version, "--code", COUNTER, "--json").json()
        assert (found["equals_chain"], found["stack"][0].get("line")) == (True, line)
    assert out.count("counter.move:20") == 2


def test_a_past_transaction_is_traced(served, lines):
    out = explain(served(lines), "--version", 1006, "--code", COUNTER, "--trace").out
    assert "by: 101) ✗" in out
    assert out.count("Last comparison: 101 <= 100 is false") == 1


def test_a_multisig_accounts_call_that_aborts_has_its_failure_and_its_stack(served):
    out = explain(served(histories.read("envelopes")), "--version", 1058).out
    assert "Executed successfully, but the multisig account's call failed: Move abort" in out
    assert "It failed here:\nMove stack" in out


def test_a_publication_is_found_by_its_hash(served, lines, tmp_path):
    step = recorded.committed(lines)[3]
    options = "--hash", step["node"]["hash"], "--json", "--html", tmp_path / "p.html"
    found = explain(served(lines), *options).json()
    assert (found["version"], found["gas_used"]) == (1004, step["gas_used"])
    assert "init_module" in (tmp_path / "p.html").read_text()


def test_a_difference_is_said(served, lines):
    histories.alter(recorded.committed(lines)[4], gas_used=99)
    done = explain(served(lines), "--version", 1005)
    assert (done.status, 'gas_used: chain "99"' in done.out) == (1, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "--hash or --version"),
        (["--version", 1002, "--hash", "0x12"], "--hash or --version"),
        (["--version", 1002, "--set", "txn.no=1"], "use `move-emu diff`"),
        (["--version", 1001], "(block_metadata_transaction) cannot be run: not a user's"),
        (["--version", 10**6], "has no version"),
    ],
)
def test_bad_options_are_refused(served, lines, options, message):
    assert message in explain(served(histories.in_blocks(lines[:4])), *options).refusal()


def of_mainnet(path):
    with lzma.open(path) as file:
        return list(map(json.loads, file))


@pytest.mark.parametrize("path", histories.of_mainnet())
def test_mainnets_transactions_equal_their_recordings(node, path):
    _, step = lines = of_mainnet(path)
    server = node(lines, code=compiled.mainnet_code())
    found = explain(server, "--hash", step["node"]["hash"], "--json").json()
    assert (found["equals_chain"], found["gas_used"]) == (True, step["gas_used"])


@pytest.mark.parametrize("path", histories.of_mainnet("5663816684"))
@pytest.mark.parametrize("told_by", ["hash", "route", None])
def test_the_index_in_the_block_is_read_or_else_found(node, path, caplog, told_by):
    def route(parts, query, answer):
        if told_by == "route" and parts[-1] == "auxiliary_info":
            return bcs.sequence([third])
        return answer()

    third, lines = b"\1\x03\0\0\0", of_mainnet(path)
    if told_by == "hash":
        digest = hashlib.sha3_256(salt("PersistedAuxiliaryInfo") + third).digest()
        histories.alter(lines[1], hashes=histories.Hashes(auxiliary_info=digest))
    server = node(lines, code=compiled.mainnet_code(), fault=route)
    found = explain(server, "--version", lines[1]["node"]["version"], "--json").json()
    assert (found["equals_chain"], found["index"]) == (True, 3)
    assert ("3 was tried, and fits" in caplog.text) == (told_by is None)
