"""The cache of translations: what its key tells apart, and what its folder survives."""

import os
import pathlib
import subprocess
import sys

import bare_chain
import pytest
from bare_chain import HOME, chain_of

from move_emu.engines.bytecode import kept
from move_emu.engines.bytecode.translator import cache

COUNT = 40
CHAINED = "view fun f0(): (u64); LdU64 0; Ret\n" + "".join(
    f"view fun f{n}(): (u64); Call f{n - 1}; LdU64 1; Add; Ret\n" for n in range(1, COUNT + 1)
)
PROCESS = f"""
import os, pathlib, sys
from bare_chain import chain_of
if "dies" in sys.argv:
    def write_half(path, data):
        if "verdict" in path.name:
            raise OSError
        with open(path, "wb") as file:
            file.write(data[: len(data) // 2])
        os.kill(os.getpid(), 9)
    pathlib.Path.write_bytes = write_half
print(chain_of({CHAINED!r}, "inline").view("home::m::f{COUNT}"))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(kept.VARIABLE, str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def run(folder, monkeypatch):
    """Runs as a new process would, and gives the number of functions that it translated."""
    translated, translate = [], cache.translate
    monkeypatch.setattr(cache, "translate", lambda *a: translated.append(a) or translate(*a))

    def run():
        monkeypatch.setattr(cache, "_in_memory", {})
        translated.clear()
        assert chain_of(CHAINED, "inline").view(f"home::m::f{COUNT}") == COUNT
        return len(translated)

    return run


def start(*arguments):
    paths = os.pathsep.join([str(pathlib.Path(bare_chain.__file__).parent), *sys.path])
    command = [sys.executable, "-c", PROCESS, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": paths})


def entries(folder):
    return sorted(
        path for path in folder.rglob("*") if path.is_file() and "verdict" not in path.name
    )


def test_two_processes_fill_it_at_once(folder, run):
    processes = [start(), start()]
    assert [int(process.communicate()[0]) for process in processes] == [COUNT, COUNT]
    assert (len(entries(folder)), run()) == (COUNT + 1, 0)


def test_a_process_is_killed_as_it_writes(folder, run):
    assert start("dies").communicate()[0] == b""
    assert len(entries(folder)) == 1
    assert (run(), run()) == (COUNT + 1, 0)


def test_damaged_entries_are_written_again(folder, run):
    run()
    empty, cut, flipped, swapped, other, *_ = entries(folder)
    data = flipped.read_bytes()
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-1])
    flipped.write_bytes(data[:60] + bytes([data[60] ^ 1]) + data[61:])
    swapped.write_bytes(other.read_bytes())
    assert (run(), run()) == (4, 0)


def test_a_folder_that_cannot_be_made(folder, run):
    folder.write_text("a file")
    assert (run(), run(), folder.read_text()) == (COUNT + 1, COUNT + 1, "a file")


def test_a_folder_that_cannot_be_written_is_still_read(folder, run, monkeypatch):
    """Permissions do not bind root, so the refusals are made here."""
    run()
    entries(folder)[0].unlink()

    def refuse(*_, **__):
        raise PermissionError

    for name in ("mkdir", "touch", "write_bytes", "replace", "unlink"):
        monkeypatch.setattr(pathlib.Path, name, refuse)
    kept._open.cache_clear()
    assert (run(), run(), len(entries(folder))) == (1, 1, COUNT)


def test_an_inlined_function_that_has_changed():
    text = f"""module {HOME}::other; public fun get(): (u64); LdU64 {{}}; Ret
        module {HOME}::m; view fun f(): (u64); Call other::get; Ret"""
    assert [chain_of(text.format(n)).view("home::m::f") for n in (1, 2, 1)] == [1, 2, 1]


def test_type_arguments_with_any_names():
    chain = chain_of(f"""module {HOME}::layout
        struct A has store {{x: u8}}; struct B has store {{x: u8}}
        struct Key<1> has key {{x: bool}}
        entry fun put<store>(s: &signer); MoveLoc s; LdTrue; Pack Key<T0>; MoveTo Key<T0>; Ret
    """)
    for kind in ("vector<home::layout::A>", "vector<home::layout::B>"):
        chain.submit("home", f"home::layout::put<{kind}>").check()
        assert chain.resource("home", f"home::layout::Key<{kind}>") == {"x": True}


def test_the_price_of_a_native():
    text = """module 0x1::state_storage
        native fun get_state_storage_usage_only_at_epoch_beginning(): (Usage)
        struct Usage has drop {items: u64, bytes: u64}
        view fun f(): (bool)
        Call get_state_storage_usage_only_at_epoch_beginning; Pop; LdTrue; Ret"""
    price = "aptos_framework.state_storage.get_usage.base"
    low, high = (
        chain_of(text, prices={price: n}).run_view("0x1::state_storage::f").gas.code for n in (1, 8)
    )
    assert high - low == 7
