"""Addresses and type tags, in text and in BCS."""

import contextlib

import pytest
from fuzzing import mutations

from move_emu import Address, InputError
from move_emu.move import bcs
from move_emu.move.address import parse_hex
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import read_tag

ONE = "00" * 31 + "01"
COIN = "0x1::coin::Coin<0x1::aptos_coin::AptosCoin>"
TAGS = ["u8", "vector<vector<u256>>", COIN, f"0xcafe::_m::Pair<address, vector<{COIN}>>"]
TAGS += ["vector<|i8, &mut u8|(||()) has copy + drop>"]


def decode(data):
    reader = bcs.Reader(data)
    tag = read_tag(reader)
    reader.finish()
    return tag


def nested(depth, inner="u8"):
    return "vector<" * depth + inner + ">" * depth


@pytest.mark.parametrize("text", [COIN, f"0x1::m::Pair<0xa::m::Pair<u8, {COIN}>, bool>"])
def test_a_type_is_read_the_same_with_or_without_the_parser(text):
    def read(spelling):
        try:
            return parse_tag(spelling)
        except InputError:
            return None

    assert read(text)
    for start in range(len(text)):
        for changed in (text[:start] + new + text[start + 1 :] for new in ("", "<", ">", ", ")):
            # A leading space is not how a node spells a type, and so goes to the parser.
            assert read(changed) == read(" " + changed), changed


@pytest.mark.parametrize(
    "text",
    ["0xcafe", "0XCAFE", "0x0cafe", " 0xCafe\xa0", "0x" + "cafe".zfill(64), "cafe".zfill(64)],
)
def test_an_address_may_be_short_long_or_in_upper_case(text):
    assert Address.parse(text) == bytes(30) + b"\xca\xfe"


@pytest.mark.parametrize(
    "text", ["", "0x", "cafe", "0xg", "0x 1", "0x" + "1" * 65, "0x\u0661", 1, None]
)
def test_what_is_not_an_address_is_refused(text):
    with pytest.raises(InputError, match="is not an address"):
        Address.parse(text)


def test_only_the_sixteen_special_addresses_print_short():
    printed = [str(Address.parse(text)) for text in ("0x0", "0xf", "0x10")]
    assert printed == ["0x0", "0xf", "0x" + "10".zfill(64)]
    assert Address.parse("0x010").short == "0x10"


@pytest.mark.parametrize("text", ["0x1", "0xzz", "0x\xe9\xe9", 12, None])
def test_what_is_not_hex_is_refused(text):
    with pytest.raises(InputError, match="is not hex"):
        parse_hex(text)


@pytest.mark.parametrize(
    ("text", "encoded"),
    [
        ("bool", "00"),
        ("u8", "01"),
        ("u64", "02"),
        ("u128", "03"),
        ("address", "04"),
        ("signer", "05"),
        ("vector<u16>", "0608"),
        ("i8", "0c"),
        ("i256", "11"),
        ("||()", "0b000000"),
        ("|&u8, &mut i16|(u64, bool) has copy + store", "0b020001010d020202020005"),
        ("||u8|()|() has drop", "0b01020b01020100000002"),
        ("0x1::m::S<u32, u256>", f"07{ONE}016d015302090a"),
        ("0x0::m::S", f"07{'00' * 32}016d015300"),
    ],
)
def test_a_tag_has_the_chains_encoding(text, encoded):
    tag = parse_tag(text)
    assert (str(tag), tag.encode().hex()) == (text, encoded)
    assert decode(tag.encode()) == tag


@pytest.mark.parametrize(
    "text",
    [
        f"0x{ONE}::coin::Coin<0X01::aptos_coin::AptosCoin>",
        " 0x1 :: coin :: Coin <\n\t0x1::aptos_coin::AptosCoin,\xa0> ",
        "std::coin::Coin<std::aptos_coin::AptosCoin>",
    ],
)
def test_spellings_of_one_type_are_one_tag(text):
    assert str(parse_tag(text, {"std": Address.parse("0x1")})) == COIN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at character 1"),
        ("vector<u8", "cannot read"),
        ("vector<u8>>", "at character 11"),
        ("vector<\nu8>>", "at character 12"),
        ("0x1::coin", "cannot read"),
        ("0x1::coin::Coin<>", "at character 17"),
        ("0x1::caf\xe9::S", "at character 9"),
        ("&u8", "at character 1"),
        ("||() has cpy", "Did you mean copy"),
        ("||(" * 900 + ")" * 900, "nested at most 13 deep"),
        ("u46", "no type u46"),
        ("adress", "Did you mean address"),
        ("vector", "takes 1 type arguments, not 0"),
        ("u8<u8>", "takes 0 type arguments, not 1"),
        ("sdt::m::S", "no package sdt"),
        ("0x" + "1" * 65 + "::m::S", "is not an address"),
        (nested(14), "nested at most 13 deep"),
        (">" * 3000 + "<" * 3000, "cannot read"),
        ("u8" + " " * 10_000, "at most 10000 characters"),
        (None, "not the name of a type"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_tag_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_tag(text)


def test_a_node_writes_a_function_type_without_its_abilities():
    tag = parse_tag("0x1::m::S<|u8, &u64|(bool) has drop, u8>")
    assert tag.node_name == "0x1::m::S<|u8,&u64|bool, u8>"


def test_bcs_nests_as_deeply_as_text_and_no_deeper():
    assert decode(b"\6" * 13 + b"\1") == parse_tag(nested(13))
    for depth in (14, 100_000):
        with pytest.raises(InputError, match="nested more than 13 deep"):
            decode(b"\6" * depth + b"\1")


def test_damaged_text_is_refused_or_is_a_tag_that_survives_both_forms():
    fragments = ["<", ">", ",", "::", " ", "0x", "_", "vector<", "\0", "\ud800", "\u0661", "9" * 70]
    tags = []
    for text in mutations(TAGS, 4000, fragments):
        try:
            tags.append(parse_tag(text))
        except InputError as error:
            assert str(error).encode()
    assert 100 < len(tags) < 3000
    for tag in tags:
        assert parse_tag(str(tag)) == decode(tag.encode()) == tag


def test_damaged_bytes_are_refused_or_are_the_one_encoding_of_a_tag():
    tags = {}
    for data in mutations([parse_tag(text).encode() for text in TAGS], 6000):
        with contextlib.suppress(bcs.BcsError):
            tags[data] = decode(data)
    assert 100 < len(tags) < 5000
    for data, tag in tags.items():
        assert tag.encode() == data
        assert parse_tag(str(tag)) == tag
