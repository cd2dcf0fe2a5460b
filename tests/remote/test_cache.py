"""The cache never changes an answer: not when it is damaged, nor when its chain is gone."""

import contextlib
import random
import sqlite3

import pytest
import recorded
from in_process import move_emu

from move_emu import Chain, InputError, caches
from move_emu.remote.client.cache import Cache, Kept


def flip_bits(count, seed):
    """In the file alone, as a disk would. Its log of recent writes is first moved into it."""
    path, draw = caches.cache_folder() / "nodes.sqlite", random.Random(seed)
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    data = bytearray(path.read_bytes())
    used = [place for place, byte in enumerate(data) if byte]
    for place in draw.sample(used, count):
        data[place] ^= 1 << draw.randrange(8)
    return bytes(data)


@pytest.fixture
def use(tmp_path_factory, monkeypatch):
    def use_as_cache(data):
        folder = tmp_path_factory.mktemp("damaged")
        (folder / "nodes.sqlite").write_bytes(data)
        monkeypatch.setenv(caches.VARIABLE, str(folder))

    return use_as_cache


def test_a_damaged_entry_is_a_miss(use):
    bodies = {f"key{n}": None if n % 7 == 0 else bytes([n]) * n for n in range(1, 100)}
    cache, misses = Cache() / "part", 0
    for name, body in bodies.items():
        cache.put(name, body)
    for damaged in [flip_bits(5, seed) for seed in range(60)]:
        use(damaged)
        cache = Cache() / "part"
        assert cache.entries().items() <= bodies.items()
        found = {name: cache.get(name) for name in bodies}
        assert all(kept in (None, Kept(bodies[name])) for name, kept in found.items())
        misses += None in found.values()
    assert misses > 50


def test_a_diff_finds_the_same_with_a_damaged_cache(node, use, tmp_path):
    server, out = node(recorded.read("aptos-1.45", "examples")), tmp_path / "out.jsonl"

    def diff():
        command = "diff", "--node", server.url, "--from", 1001, "--to", 1004, "--record", out
        found = move_emu(*command, "--json").json()
        return found["compared"], found["differences"], out.read_text()

    first = diff()
    for damaged in [flip_bits(20, seed) for seed in range(3)]:
        use(damaged)
        assert diff() == first


@pytest.fixture(params=["with proofs", "with none"])
def testnet(node, request):
    """It can be `reset` to a chain with the same ID, on which its sender has sent less."""
    lines = recorded.read("aptos-1.45", "examples")

    def proving(parts, query, answer):
        found = answer()
        if "by_version" in parts and request.param == "with proofs":
            return found | {"accumulator_root_hash": f"0x{server.generation}{parts[-1]:0>63}"}
        return found

    def reset(version, kept=1):
        later = {"version": version - kept, "time": lines[0]["time"] + 10**12}
        steps = [step | {"time": later["time"]} for step in recorded.committed(lines)[:kept]]
        for number, step in enumerate(steps, later["version"] + 1):
            step["node"] = step["node"] | {"version": str(number)}
        other = node([lines[0] | later, *steps])
        handler = server.RequestHandlerClass
        handler.history, handler.oldest = other.history, later["version"]
        server.generation += 1

    server = node([lines[0] | {"chain_id": 4}, *lines[1:]], fault=proving)
    server.generation, server.reset = 1, reset
    server.sent = lambda: Chain.fork(server.url, 1004).sequence_number(lines[1]["node"]["sender"])
    assert server.sent() > 1
    return server


def test_a_fork_of_a_reset_testnet_reads_the_new_chain(testnet):
    testnet.reset(1004)
    assert testnet.sent() == 1
    testnet.stop()
    assert testnet.sent() == 1


def test_a_version_that_the_new_chain_lacks_is_not_served(testnet):
    testnet.reset(500)
    with pytest.raises(InputError, match=r"has been reset.* are now 499 to 500"):
        testnet.sent()
    testnet.stop()
    with pytest.raises(InputError, match="cannot be reached"):
        testnet.sent()


def test_a_pruned_version_is_served_with_a_warning(testnet, caplog):
    before = testnet.sent()
    testnet.RequestHandlerClass.oldest = 1005
    assert testnet.sent() == before
    assert "has pruned it, so it is not known whether it still has the same chain" in caplog.text


@pytest.mark.parametrize("testnet", ["with proofs"], indirect=True)
def test_two_requests_show_that_the_chain_is_the_same(testnet):
    testnet.requests.clear()
    testnet.sent()
    assert len(testnet.requests) == 2


@pytest.mark.parametrize("testnet", ["with proofs"], indirect=True)
def test_a_sweep_does_not_ask_that_for_each_point(testnet, tmp_path):
    file = tmp_path / "a.scenario"
    file.write_text(
        "let n = 1\naccount me, you\nfund me with 1 APT\nme: aptos_account::transfer(you, n)"
    )
    testnet.requests.clear()
    done = move_emu("sweep", file, "--vary", "n=1,2,3,4", "--fork", testnet.url, "--at", 1004)
    assert done.status == 0, done.err
    # Once at the start, and once before the first point reads what is not cached.
    assert [parts for parts, _ in testnet.requests].count(["v1"]) == 2
