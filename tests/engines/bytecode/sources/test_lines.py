"""The line that called an inline function, which no map gives."""

import pytest
from compiled import PACKAGES

from move_emu.engines.bytecode.binary.module import read_module
from move_emu.engines.bytecode.sources.library import Sources
from move_emu.move import outline


@pytest.mark.parametrize(
    ("module", "function", "calls"),
    [
        ("pool", "create", {(32, 32)}),
        ("pool", "add", {(43, 43)}),
        ("pool", "remove", {(55, 55), (56, 56)}),
        ("pool", "quote", {(78, 79), (79, 79)}),  # Nothing of its own divides the first two.
        ("pool", "swap", set()),
        ("numbers", "library", {(265, 265)}),
        ("natives", "envelope", {(85, 86), (86, 86)}),
        ("values", "vectors", {(72, 72)}),
    ],
)
def test_inlined_code_is_placed_at_its_call(module, function, calls):
    [path] = PACKAGES.rglob(f"{module}.mv")
    sources = Sources()
    sources.add(path)
    origins = sources.of(read_module(path.read_bytes(), module)).origins(function)
    assert {origin.own[1:] for origin in origins if origin.is_inlined} == calls


def test_comments_and_strings_hold_no_braces_or_calls():
    source = b'fun f() /* { /* } */ no() */ { g(b"}\\" no(", h<T<U>>(1)) // } no()\n } fun i() {}'
    code = outline.bare(source)
    body = outline.body(code, 4)
    assert source[body.stop :] == b" fun i() {}"
    assert [source[call.start : call.end][-3:] for call in outline.calls(code, body)] == [
        b"1))",
        b"(1)",
    ]
