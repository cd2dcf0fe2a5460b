"""What `debug::print` prints reaches the terminal, once."""

import mapped
import pytest
from in_process import move_emu

from move_emu.chain.debug import DebugOutput
from move_emu.move import bcs
from move_emu.profiles import profile

SAY = "0xcafe::noisy::say"


def assemble():
    """module 0xcafe::noisy {
        entry fun say(n: u64) { debug::print(&n); if (n == 0) loop {} }
    }"""
    say = "0e00 3800 0b00 060000000000000000 21 0407 0506 02"
    tables = {
        0x01: bytes.fromhex("0000 0101"),
        0x03: bytes.fromhex("0002010000 010302000100"),
        0x04: bytes.fromhex("0101"),
        0x05: bytes.fromhex("00 0103 01060900"),
        0x07: b"".join(map(bcs.blob, (b"noisy", b"debug", b"say", b"print"))),
        0x08: (0xCAFE).to_bytes(32) + (1).to_bytes(32),
        0x0C: bytes.fromhex(f"00000400 00 08 {say}"),
    }
    headers, contents = b"", b""
    for kind, table in tables.items():
        headers += bytes([kind]) + bcs.length(len(contents)) + bcs.length(len(table))
        contents += table
    return bytes.fromhex("a11ceb0b 06000000 07") + headers + contents + b"\0"


@pytest.fixture(scope="module")
def chain():
    return mapped.chain_with(assemble())


def test_a_transaction_prints_once_though_it_is_profiled(chain, capsys):
    receipt = chain.submit("ace", SAY, 7).check()
    profile(receipt)
    assert capsys.readouterr() == ("", "[debug] 7\n")
    assert receipt.debug_output == ["[debug] 7"]


def test_one_that_is_run_again_near_a_limit_prints_once(chain, capsys):
    assert not chain.submit("ace", SAY, 0, max_gas=2000, gas_price=1000).success
    assert capsys.readouterr().err == "[debug] 0\n"


def test_an_estimate_prints_once(chain, capsys):
    chain.estimate("ace", SAY, 7).check()
    assert capsys.readouterr().err == "[debug] 7\n"


def test_json_stays_whole(tmp_path):
    (tmp_path / "noisy.mv").write_bytes(assemble())
    (tmp_path / "a.scenario").write_text(f"account ace\nfund ace with 1 APT\nace: {SAY}(7)\n")
    done = move_emu("run", tmp_path / "a.scenario", "--json", *mapped.options(tmp_path))
    assert (done.json()["success"], done.err) == (True, "[debug] 7\n")


def test_it_cannot_steer_the_terminal(capsys):
    DebugOutput().show(["a\x1b[2J\nb"])
    assert capsys.readouterr().err == "a\\x1b[2J\nb\n"
