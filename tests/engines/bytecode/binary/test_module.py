"""Reading each binary format, and refusing what it does not have."""

import pytest
from assembler import assemble
from bare_chain import chain_of

from move_emu import InputError
from move_emu.engines.bytecode.binary.module import Module

PLAIN = """
    struct Box<1> has drop {item: T0}
    view fun f(x: u64): (u64); MoveLoc x; Pack Box<u64>; Unpack Box<u64>; Ret
"""
FIRST_FORMATS = {
    "Ret; friend 0xa::other": 2,
    "VecPack u8 0; Pop; Ret": 4,
    "LdU16 1; Pop; Ret": 6,
    "PackVariant E.A; Pop; Ret; enum E has drop {A {}}": 7,
    "PackClosure f 0; Pop; Ret": 8,
    "LdI8 -1; Negate; Pop; Ret": 9,
    "Ret; fun pack$S(); Ret": 9,
    "LdU64 1; VecPack u8 0; AbortMsg": 10,
}


def read(body, version):
    module = Module(assemble(f"module 0xa::m; fun f(); {body}", version)[0], "m.mv")
    module.check()
    return module


@pytest.mark.parametrize("version", range(5, 11))
def test_every_format_runs(version):
    assert chain_of(PLAIN, version=version).view("home::m::f", 7) == 7


@pytest.mark.parametrize("version", range(1, 5))
def test_the_formats_from_before_aptos_run(version):
    """They have no metadata, and so no views."""
    assert chain_of(PLAIN, version=version).call("home::m::f", 7) == 7


@pytest.mark.parametrize(("body", "first"), FIRST_FORMATS.items())
def test_a_format_lacks_what_came_after_it(body, first):
    assert read(body, first).functions["f"].code[0][0] == body.replace(";", " ").split()[0]
    with pytest.raises(InputError, match=r"m\.mv is malformed at byte \d+"):
        read(body, first - 1)


@pytest.mark.parametrize("version", [0, 11])
def test_other_formats_are_named(version):
    with pytest.raises(InputError, match=f"has binary format {version}; we read 1 to 10"):
        read("Ret", version)


def test_a_module_that_is_cut_short_anywhere():
    data = read("Ret", 10).data
    for size in range(len(data)):
        with pytest.raises(InputError, match=r"m\.mv"):
            Module(data[:size], "m.mv").check()
