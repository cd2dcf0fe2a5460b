"""Arguments in JSON are taken in the forms that a node takes, and in no other."""

import functools

import pytest
from bare_chain import HOME, chain_of

from move_emu import InputError
from move_emu.move import bcs
from move_emu.server import arguments, wire

TYPES = f"""
module 0x1::object
struct Object<phantom> has copy drop store {{inner: address}}

module {HOME}::m
enum Side has copy drop store {{Buy {{}}, Sell {{n: u64}}}}
struct Fee has copy drop store {{bps: u16}}
public view fun side(side: Side): (Side); MoveLoc side; Ret
"""
OPTION, OBJECT = "0x1::option::Option", "0x1::object::Object<home::m::Fee>"
ONE = "00" * 31 + "01"


@functools.cache
def chain():
    return chain_of(TYPES)


@pytest.mark.parametrize(
    ("kind", "taken", "encoded", "refused"),
    [
        ("u8", 7, "07", ["7", 256, -1, 7.0, True, None]),
        ("u64", "7", "07" + "00" * 7, [7, "1_000", "0x7", " 7", "7\n", "", "-1", str(2**64)]),
        ("i8", -1, "ff", ["-1"]),
        ("i64", "-1", "ff" * 8, [-1]),
        ("bool", True, "01", ["true", 1]),
        ("address", "1", ONE, ["ace_", "0x", "0X1", " 0x1", 1, "0x1" + ONE]),
        ("vector<u8>", "0x0102", "020102", [[1, 2], "0x1", "01 02", None]),
        ("vector<u16>", [1], "010100", ["0x01", ["1"]]),
        ("0x1::string::String", "é", "02c3a9", [5, {"bytes": "0x00"}]),
        (f"{OPTION}<u16>", {"vec": []}, "00", [None, 1, [], {"vec": [1, 2]}]),
        (f"{OPTION}<u8>", {"vec": "0x05"}, "0105", [{"vec": [5]}, {"vec": []}, {"vec": "0x0506"}]),
        (f"{OPTION}<{OPTION}<u16>>", {"vec": [{"vec": []}]}, "0100", [{"vec": [None]}]),
        ("home::m::Fee", {"bps": 1, "ignored": 2}, "0100", [{}, [1]]),
        ("home::m::Side", {"Buy": {}}, "00", ["Buy", {"Buy": None}, {"Buy": {"n": "1"}}, {}]),
        (OBJECT, "0x1", ONE, [{"inner": "0x1"}]),
        (f"vector<{OBJECT}>", [{"inner": "0x1"}], "01" + ONE, [["0x1"]]),
    ],
)
def test_each_type_has_one_form(kind, taken, encoded, refused):
    assert arguments.encode(chain().type(kind), taken).hex() == encoded
    for value in refused:
        with pytest.raises(InputError):
            arguments.encode(chain().type(kind), value)


def test_an_enum_is_not_read_in_the_form_that_is_written(connect):
    request = {"function": "home::m::side", "type_arguments": []}
    _, encoded = wire.json_call(chain(), request | {"arguments": [{"Sell": {"n": "1"}}]})
    assert encoded == (b"\1" + bcs.u64(1),)
    assert chain().encode_arguments("home::m::side", [{"Sell": {"n": "1"}}]) == encoded
    refusal = connect(chain_of(TYPES)).view("home::m::side", {"__variant__": "Sell", "n": "1"})
    assert (refusal.status_code, refusal.json()["error_code"]) == (400, "invalid_input")
    assert 'side, arguments[0]: expected a Side as {"Buy": {FIELDS}}' in refusal.json()["message"]
