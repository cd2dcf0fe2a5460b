"""A file that holds part of a node's state never passes the rest off as absent."""

import json

import pytest
import recorded
from in_process import move_emu

from move_emu import Chain, InputError, Transaction
from move_emu.remote.client import endpoints, transport
from move_emu.vm.keys import StateKey


@pytest.fixture
def lines():
    return recorded.read("aptos-1.45", "examples")


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "fork.json"


@pytest.fixture
def forget(monkeypatch, tmp_path_factory):
    """Empties the cache, as on another machine."""
    return lambda: monkeypatch.setenv("MOVE_EMU_CACHE", str(tmp_path_factory.mktemp("cache")))


def test_a_saved_fork_reads_on_at_the_version_that_it_was_forked_at(node, lines, saved, forget):
    server, steps = node(lines), recorded.committed(lines)
    Chain.fork(server.url, 1000).save(saved)
    for step in steps[:12]:
        forget()
        chain = Chain.load(saved)
        chain.time = step["time"]
        receipt = chain.execute(Transaction.decode(bytes.fromhex(step["signed"][2:])))
        assert [event.to_json() for event in receipt.events] == step["node"]["events"]
        chain.save(saved)


def test_what_was_deleted_stays_so_and_what_was_read_needs_no_node(node, lines, saved, forget):
    server = node(lines)
    chain = Chain.fork(server.url)
    key = StateKey("resource", chain.address("econia"), chain.tag("0x1::account::Account"))
    assert chain.state.get(key)
    chain.state.put(key, None)
    call = "econia::registry::get_market_counts"
    counts, nothing = chain.view(call), chain.balance("nobody")
    chain.save(saved)
    server.stop()
    forget()
    chain = Chain.load(saved)
    assert (chain.state.get(key), chain.view(call), chain.balance("nobody")) == (
        None,
        counts,
        nothing,
    )
    with pytest.raises(InputError, match="is a fork, and needs more from its node"):
        chain.balance("econia")


def test_the_commands_read_on(node, lines, saved, tmp_path):
    server, file = node(lines), tmp_path / "a.scenario"
    file.write_text("account me\n")
    assert move_emu("run", file, "--fork", server.url, "--save", saved).status == 0
    file.write_text("expect balance<APT>(@econia) > 0\n")
    assert move_emu("run", file, "--state", saved).status == 0
    Chain.fork(server.url, 1000).save(saved)
    recording = recorded.write(tmp_path / "r.jsonl", [json.loads(saved.read_text()), *lines[1:9]])
    for command in ("replay", "profile"):
        assert move_emu(command, recording).status == 0


def test_another_chain_at_the_same_url_is_refused(node, lines, saved):
    server = node(lines)
    Chain.fork(server.url, 1003).save(saved)
    server.RequestHandlerClass.history = node([lines[0] | {"version": 1003, "chain_id": 9}]).history
    with pytest.raises(InputError, match=r"no longer has the state|does not have the chain"):
        Chain.load(saved).balance("econia")
    with pytest.raises(InputError, match="does not have the chain"):
        Chain.load(saved).balance("econia")


def test_a_url_that_may_hold_a_key_is_not_saved(node, lines, saved, tmp_path):
    url = node(lines).url + "?key=s3cret-s3cret"
    Chain.fork(url).save(saved)
    assert "s3cret" not in saved.read_text()
    (file := tmp_path / "a.scenario").write_text("expect balance<APT>(@econia) > 0\n")
    assert "give the URL with --fork" in move_emu("run", file, "--state", saved).err
    assert move_emu("run", file, "--state", saved, "--fork", url).status == 0
    Chain().save(saved)
    assert "not a saved fork" in move_emu("run", file, "--state", saved, "--fork", url).refusal()


def test_a_file_cannot_choose_who_gets_the_api_key(node, lines, saved, forget, monkeypatch):
    server = node(lines)
    Chain.fork(server.url).save(saved)
    monkeypatch.setenv(transport.KEY_VARIABLE, "s3cret")
    monkeypatch.setenv("NO_PROXY", "*")
    monkeypatch.setattr(endpoints, "_LOOPBACK", ())
    for named in (None, server.url):
        forget()
        assert Chain.load(saved, named).balance("econia")
        assert ("Authorization" in server.requests[-1][1]) == bool(named)


def test_a_diffs_recording_refuses_what_the_diff_never_read(node, lines, saved):
    span = "--from", 1001, "--to", 1002
    assert move_emu("diff", "--node", node(lines).url, *span, "--record", saved).status == 0
    Chain.load(saved).save(saved)
    with pytest.raises(InputError, match="holds only the part of a node's state that was read"):
        Chain.load(saved).balance("nobody")


@pytest.mark.parametrize("fields", [{"fork": []}, {"fork": {"node": 1}}, {"caveats": "x"}])
def test_a_damaged_header_is_bad_input(node, lines, saved, fields):
    Chain.fork(node(lines).url).save(saved)
    saved.write_text(json.dumps(json.loads(saved.read_text()) | fields))
    with pytest.raises(InputError, match=f'fork.json:1: "{next(iter(fields))}"'):
        Chain.load(saved)
