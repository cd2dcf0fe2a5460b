"""The natives that serialize, compare, name and format values."""

import pytest
from native_bench import BYTES, STRING, Bench, T, aborted, option, text

from move_emu.engines.bytecode.binary.definitions import (
    PRIVATE,
    PUBLIC,
    FunctionDefinition,
    FunctionHandle,
)
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK, KEY, framework_struct
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.move.address import Address

ALICE = Address.parse("0xa11ce")
SHOP = FRAMEWORK, "shop"
FUNCTION = "function", ("u64",), ("u64",), 3


@pytest.fixture
def bench():
    bench = Bench()
    for name, visibility, token, generics in [
        ("open", PUBLIC, "u64", ()),
        ("hidden", PRIVATE, "u64", ()),
        ("generic", PUBLIC, T, (0,)),
        ("needs_key", PUBLIC, T, (KEY,)),
        ("unbound", PUBLIC, "u64", (0,)),
    ]:
        handle = FunctionHandle(SHOP, name, (token,), (token,), generics)
        function = FunctionDefinition(handle, 0, visibility, False, (), [("Ret", 0, 0)])
        bench.module("shop").functions[name] = function
    return bench


def closure(bench, name="open", types=(), mask=0, **captured):
    layouts = [bench.loader.type(token) for token in captured]
    return Closure(SHOP, name, types, mask, [*captured.values()], layouts, bench.session.number)


def test_a_signer_is_serialized_as_its_address_and_never_read(bench):
    signers = (("vector", "signer"),)
    assert bench("bcs::to_bytes", [[0, ALICE]], types=signers) == b"\1" + ALICE
    assert bench.gas == 33 * 360
    assert bench("bcs::serialized_size", [[0, ALICE]], types=signers) == 33
    assert aborted(bench, "bcs::to_bytes", [[1, ALICE, ALICE]], types=signers) == (0x1C5, None)
    assert bench.gas == 36760
    assert bench("from_bcs::from_bytes", b"\0", types=signers) == []
    for data in b"\1" + ALICE, b"\1\0" + ALICE:
        assert aborted(bench, "from_bcs::from_bytes", data, types=signers) == (0x10001, None)


def test_only_a_storable_function_value_is_serialized(bench):
    value = closure(bench, mask=1, u8=7)
    data = bench("bcs::to_bytes", value, types=(FUNCTION,))
    assert bench("util::from_bytes", data, types=(FUNCTION,)) == value
    for native in "bcs::to_bytes", "bcs::serialized_size":
        assert aborted(bench, native, closure(bench, "hidden"), types=(FUNCTION,))[0] == 0x1C5


def test_a_constant_size_counts_a_repeated_struct_once(bench):
    point = bench.struct("shop", "Point", x="u64", y="u8")
    line = bench.struct("shop", "Line", start=point, end=point)
    named = bench.struct("shop", "Named", name=STRING, at=point)
    for kind, size, nodes in (line, [1, 18], 5), (named, [0], 3), ("signer", [0], 1):
        assert bench("bcs::constant_serialized_size", types=(kind,), result=option("u64")) == size
        assert bench.gas == 7350 + 400 * nodes


def test_comparing_goes_by_elements_and_then_by_length(bench):
    for left, right, order in ([1, 9], [2], 0), ([1], [1, 0], 0), ([3], [3], 1), ([2], [-5, 9], 2):
        assert bench("cmp::compare", left, right, types=(("vector", "i64"),)) == [order]
        assert bench.gas == 3670 + 140 * (80 + 8 * len(left + right))


def test_function_values_are_ordered_by_name_types_mask_and_captures(bench):
    ascending = [
        closure(bench, "generic", ("u64",)),
        closure(bench, "generic", (BYTES,)),
        closure(bench, "generic", (STRING,)),
        closure(bench, "generic", ("u16",)),
        closure(bench, mask=1, u8=1),
        closure(bench, mask=1, u8=2),
        closure(bench, mask=2, bool=False),
    ]
    for i, left in enumerate(ascending):
        for j, right in enumerate(ascending):
            assert bench("cmp::compare", left, right, types=(FUNCTION,)) == [(i >= j) + (i > j)]


def test_the_names_of_types(bench):
    pair = framework_struct("shop", "Pair", STRING, FUNCTION)
    name = b"Pair<0x1::string::String, |u64|(u64) has copy + drop>"
    assert bench("type_info::type_of", types=(pair,)) == [FRAMEWORK, b"shop", name]
    assert bench("type_info::type_name", types=(pair,)) == [b"0x1::shop::" + name]
    assert bench.gas == 11020 + 180 * (11 + len(name))
    expected = 1, "Expected a struct type, found: vector"
    assert aborted(bench, "type_info::type_of", types=(BYTES,)) == expected


def test_strings_count_bytes(bench):
    word = "né".encode()
    boundaries = [bench("string::internal_is_char_boundary", word, at) for at in range(5)]
    assert boundaries == [True, True, False, True, False]
    assert bench("string::internal_index_of", word, b"x") == 3
    assert bench.gas == 14700 + 730 + 3 * 360
    assert not bench("string::internal_check_utf8", b"\xed\xa0\x80")  # A surrogate.


def show(bench, kind, value, *style):
    style = style or (True, False, True, False)
    return bench("string_utils::native_format", value, *style, types=(kind,))[0].decode()


def test_formatting_a_struct(bench):
    item = bench.struct("shop", "Item", name=STRING, sizes=("vector", "u16"), owner="address")
    value = [text('a"b'), [1, 2], ALICE]
    expected = r'0x1::shop::Item { name: "a\"b", sizes: [ 1, 2 ], owner: @0xa11ce }'
    assert show(bench, item, value) == expected
    assert bench.gas == 6 * 11020 + 3 * 30
    assert show(bench, ("vector", item), [value], False, True, False, True).splitlines() == [
        "[",
        "  Item {",
        r'    name: "a\"b",',
        "    sizes: [ 1u16, 2u16 ],",
        f"    owner: @{ALICE.hex()}",
        "  }",
        "]",
    ]


def test_formatting_both_kinds_of_option():
    new, old, kind = Bench(), Bench(enum_option=False), option("u8")
    assert show(new, kind, [1, 7]) == show(old, kind, [bytearray([7])]) == "Some(7)"
    assert show(new, kind, [0]) == show(old, kind, [bytearray()]) == "None"


def test_nothing_has_a_name_inside_an_enum_or_a_function_value(bench):
    kind = bench.define("shop", "Sign", {"Blank": {}, "Text": {"a": STRING, "b": option("i8")}})
    assert show(bench, kind, [0]) == "#0{}"
    assert show(bench, kind, [1, text("A"), [1, -1]]) == "#1{ { 0x41 }, #1{ -1 } }"
    assert show(bench, FUNCTION, closure(bench)) == "0x1::shop::open()"
    value = closure(bench, "generic", ("u8",), 0b10, bool=True)
    assert show(bench, FUNCTION, value) == "0x1::shop::generic<u8>(_, true, ..)"


def test_formatting_by_a_template(bench):
    nil = bench.struct("string_utils", "NIL", dummy_field="bool")
    bench.define("string_utils", "Cons", {"": {"car": T, "cdr": ("parameter", 1)}}, generics=2)
    types = (framework_struct("string_utils", "Cons", "u8", nil),)

    def fill(template):
        return bench("string_utils::native_format_list", template, [7, [False]], types=types)

    assert fill(b"{{{}}}") == [b"{7}"]
    assert aborted(fill, b"{} {}") == aborted(fill, b"none") == (1, None)
    assert aborted(fill, b"{x}") == (2, "Invalid format string: unmatched '{{' bracket")
    assert aborted(fill, b"{}}") == (2, "Invalid format string: unclosed brackets")
    assert aborted(fill, b"\xff") == (2, None)


@pytest.mark.parametrize(
    ("module", "name", "error"),
    [
        ("shop", "no name", 0),
        ("shop", "absent", 1),
        ("absent", "open", 1),
        ("shop", "hidden", 2),
        ("shop", "needs_key", 3),
        ("shop", "unbound", 4),
    ],
)
def test_why_a_function_cannot_be_resolved(bench, module, name, error):
    arguments = FRAMEWORK, text(module), text(name)
    assert bench("reflect::native_resolve", *arguments, types=(FUNCTION,)) == [1, [error]]


def test_resolving_infers_type_arguments(bench):
    def resolve(address, kind):
        arguments = address, text("shop"), text("generic")
        return bench("reflect::native_resolve", *arguments, types=(kind,))

    assert resolve(FRAMEWORK, FUNCTION) == [0, closure(bench, "generic", ("u64",))]
    assert resolve(FRAMEWORK, "u64") == [1, [3]]
    assert resolve(ALICE, FUNCTION) == [1, [1]]
