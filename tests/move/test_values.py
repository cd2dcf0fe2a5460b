"""Values in BCS, in a node's JSON and in Python."""

import contextlib
import json

import pytest
from fuzzing import mutations

from move_emu import Address, Chain, InputError
from move_emu.move import bcs

STRING, OPTION = "0x1::string::String", "0x1::option::Option"
CAFE = Address.parse("0xcafe")
ORDER = {"size": 1, "price": 2, "user": CAFE, "custodian_id": 3, "order_access_key": 4}
ORDER_JSON = {name: str(value) for name, value in ORDER.items()} | {"user": "0xcafe"}
ORDER_BCS = "".join(
    ["01" + "00" * 7, "02" + "00" * 7, CAFE.hex(), "03" + "00" * 7, "04" + "00" * 7]
)

# A type, and one value of it in Python, JSON and BCS.
VALUES = [
    ("bool", True, True, "01"),
    ("u8", 255, 255, "ff"),
    ("u16", 0x1234, 0x1234, "3412"),
    ("u32", 2**32 - 1, 2**32 - 1, "ff" * 4),
    ("u64", 1, "1", "01" + "00" * 7),
    ("u128", 2**127, str(2**127), "00" * 15 + "80"),
    ("u256", 2**256 - 1, str(2**256 - 1), "ff" * 32),
    ("address", CAFE, "0xcafe", CAFE.hex()),
    ("vector<u8>", b"", "0x", "00"),
    ("vector<u8>", bytes(128), "0x" + "00" * 128, "8001" + "00" * 128),
    ("vector<u16>", [1, 2], [1, 2], "0201000200"),
    ("vector<bool>", [False] * 128, [False] * 128, "8001" + "00" * 128),
    ("vector<vector<u8>>", [b"a", b""], ["0x61", "0x"], "02016100"),
    (STRING, "\xe9\u20ac", "\xe9\u20ac", "05c3a9e282ac"),
    (f"{OPTION}<u64>", None, {"vec": []}, "00"),
    (f"{OPTION}<bool>", False, {"vec": [False]}, "0100"),
    (f"{OPTION}<u8>", 7, {"vec": [7]}, "0107"),
    (f"vector<{OPTION}<{STRING}>>", ["a", None], [{"vec": ["a"]}, {"vec": []}], "0201016100"),
    ("econia::market::Order", ORDER, ORDER_JSON, ORDER_BCS),
    ("econia::registry::GenericAsset", {}, {"dummy_field": False}, "00"),
]


@pytest.fixture(scope="module")
def chain():
    return Chain()


@pytest.mark.parametrize(("name", "python", "node", "encoded"), VALUES, ids=[v[0] for v in VALUES])
def test_a_value_has_one_form_in_each_notation(chain, name, python, node, encoded):
    kind = chain.type(name)
    value = kind.decode(bytes.fromhex(encoded))
    assert kind.to_python(value) == python
    assert json.dumps(kind.to_json(value)) == json.dumps(node)
    assert kind.size(value) == len(encoded) // 2
    assert [kind.encode(kind.coerce(given)).hex() for given in (python, node)] == [encoded] * 2


@pytest.mark.parametrize(
    ("count", "encoded"),
    [(0, "00"), (127, "7f"), (128, "8001"), (16_384, "808001"), (2**31 - 1, "ffffffff07")],
)
def test_a_length_is_uleb128(count, encoded):
    assert (bcs.length(count).hex(), bcs.length_size(count)) == (encoded, len(encoded) // 2)
    assert bcs.Reader(bytes.fromhex(encoded)).length() == count


@pytest.mark.parametrize(
    ("name", "encoded", "message"),
    [
        ("bool", "02", "2 is not a bool"),
        ("u64", "00" * 7, "ends early"),
        ("u8", "0000", "at byte 1: 1 bytes are left over"),
        ("vector<u8>", "8000", "not canonical"),
        ("vector<u8>", "8080808008", "not canonical"),
        ("vector<u8>", "808080808001", "not canonical"),
        ("vector<u8>", "0200", "ends early"),
        ("vector<u64>", "ffffffff07", "ends early"),
        (STRING, "01ff", "not UTF-8"),
        (STRING, "03eda080", "not UTF-8"),
        (f"{OPTION}<u8>", "020102", "[Oo]ption"),
    ],
)
def test_bytes_that_are_not_canonical_are_refused(chain, name, encoded, message):
    with pytest.raises(bcs.BcsError, match=message):
        chain.type(name).decode(bytes.fromhex(encoded))


def test_a_number_may_be_text_with_underscores(chain):
    assert chain.type("u64").coerce("1_000") == 1000


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("u8", 256, "from 0 to 255"),
        ("u64", -1, "from 0 to"),
        ("u64", 1.0, "whole number"),
        ("u64", True, "whole number"),
        ("u64", "1,000", "comma"),
        ("u64", "\u0661", "whole number"),
        ("u256", "9" * 5000, "whole number"),
        ("bool", 1, "true or false"),
        ("address", b"\1", "not an address"),
        ("vector<u8>", [256], "from 0 to 255"),
        ("vector<u8>", "text", "not hex"),
        ("vector<u64>", "12", "expected a list"),
        (STRING, "\ud800", "UTF-8"),
        (f"{OPTION}<u64>", {"vec": [1, 2]}, "[Oo]ption"),
        ("econia::market::Order", {"size": 1}, "with the fields size, price"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_value_that_does_not_fit_is_refused_with_its_cause(chain, name, value, message):
    with pytest.raises(InputError, match=message):
        chain.type(name).coerce(value)


def test_damaged_bytes_are_refused_or_are_the_one_encoding_of_a_value(chain):
    values = []
    for name, *_, encoded in VALUES:
        kind = chain.type(name)
        for data in mutations([bytes.fromhex(encoded)], 400) if kind.fixed_size != 1 else ():
            with contextlib.suppress(bcs.BcsError):
                values.append((kind, data, kind.decode(data)))
    assert 500 < len(values) < 5000
    for kind, data, value in values:
        assert kind.size(value) == len(data)
        assert kind.encode(kind.coerce(json.loads(json.dumps(kind.to_json(value))))) == data
