"""`move-emu code show`."""

import os
import subprocess
import sys

import pytest
from bare_chain import chain_of, framework, modules

from move_emu import InputError

CODE = """
struct Tally has key {count: u64}
fun twice(x: u64): (u64); CopyLoc x; MoveLoc x; Add; Ret
public fun count<1>(at: address): (u64)
    MoveLoc at; ImmBorrowGlobal Tally; ImmBorrowField Tally.count; ReadRef; Call twice; Ret
"""
COUNT = "0xcafe::m::count<u8>"


def test_it_prints_python_that_names_its_links_and_instructions(tmp_path):
    for number, module in enumerate([*framework(), *modules(CODE)]):
        (tmp_path / f"{number}.mv").write_bytes(module)

    def show(skipped):
        command = [sys.executable, "-m", "move_emu", "code", "show", COUNT, "--code", tmp_path]
        environment = {**os.environ, "MOVE_EMU_SKIP_PASSES": skipped}
        return subprocess.check_output(command, text=True, env=environment)

    inlined, called = show(""), show("inline")
    compile(inlined, "listing", "exec")
    assert ": for 0xcafe::m::Tally\n" in inlined
    assert "# count@4 > twice@2\n" in inlined
    assert ": 0xcafe::m::twice\n" in called
    assert "twice@" not in called


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("0xcafe::m::count", "takes 1 type argument"),
        ("0xcafe::m::thrice", "there is no 0xcafe::m::thrice"),
        ("0xcafe::m::count<0xcafe::n::S>", "there is no module 0xcafe::n"),
        ("0x1::bcs::to_bytes<u8>", "is a native"),
        ("u8", "is not a function"),
    ],
)
def test_what_cannot_be_translated_is_refused(function, message):
    chain = chain_of(CODE)
    with pytest.raises(InputError, match=message):
        chain.program.listing(chain.tag(function))
