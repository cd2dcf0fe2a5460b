"""Cuts a file of Move into modules and their declarations, and parses those that are asked for.

Most of a file is the bodies of functions, which are passed over by their braces alone.
"""

import contextlib
import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import attrs
import lark

from move_emu.errors import InputError
from move_emu.move import outline
from move_emu.support import grammars
from move_emu.vm.stack import short_path

_MARK = re.compile(r"[{};]")
_HEAD = re.compile(
    r"""(?P<attributes> (?: \s* \# \s* \[ [^\]]* \] )*+ ) \s*
    (?: (?:public|package|friend|entry|native|inline) \b \s* (?: \( \s* \w+ \s* \) \s* )? )*
    (?P<keyword> \w* ) \s* (?: (?P<address> \w+ ) \s* :: \s* )? (?P<name> \w* )""",
    re.VERBOSE,
)
_PARAMETERS = re.compile(r"[^)]*\)?")
_UNTIL_SEMICOLON = "use", "const"
_STARTS = ["attributes", "use", "parameters", "constant"]


class Tree(Protocol):
    """What lark makes of a rule. The grammar says which children are text, and which are trees."""

    @property
    def data(self) -> str: ...

    @property
    def children(self) -> list[Any]: ...


@functools.cache
def _parser() -> lark.Lark:
    return grammars.parser(__file__, start=_STARTS)


@functools.lru_cache(4096)
def _parse(start: str, text: str) -> Tree:
    return _parser().parse(text, start)


class SourceError(InputError):
    """Its message begins with a file and a line."""


class Declaration(NamedTuple):
    head: re.Match[str]
    """Its attributes, its keyword and its name."""
    end: int

    @property
    def keyword(self) -> str:
        return self.head["keyword"]

    @property
    def name(self) -> str:
        return self.head["name"]


def _declarations(code: str, start: int, end: int) -> Iterator[Declaration]:
    """Each ends with a semicolon, or with the brace that closes its body."""
    depth, head = 0, None
    for mark in _MARK.finditer(code, start, end):
        head = head or _HEAD.match(code, start, mark.start())
        assert head
        depth += {"{": 1, "}": -1, ";": 0}[mark[0]]
        if not depth and (mark[0] == ";" or head["keyword"] not in _UNTIL_SEMICOLON):
            yield Declaration(head, start := mark.end())
            head = None


@attrs.frozen(eq=False, slots=False)
class ModuleText:
    path: Path
    source: bytes = attrs.field(repr=False)
    code: str = attrs.field(repr=False)
    """The source, with a character for each byte, and with spaces for comments and strings."""
    whole: Declaration

    @functools.cached_property
    def members(self) -> list[Declaration]:
        return list(_within(self.code, self.whole))

    def declared(self, keyword: str) -> dict[str, Declaration]:
        return {member.name: member for member in self.members if member.keyword == keyword}

    def line(self, declaration: Declaration) -> int:
        return self._line_at(declaration.head.start("keyword"))

    def _line_at(self, position: int) -> int:
        return self.source.count(b"\n", 0, position) + 1

    @contextlib.contextmanager
    def placing_errors(self, declaration: Declaration) -> Iterator[None]:
        try:
            yield
        except SourceError:
            raise
        except InputError as error:
            place = f"{short_path(self.path)}:{self.line(declaration)}"
            raise SourceError(f"{place}: {declaration.name}: {error}") from None

    def _parse(self, start: str, begin: int, end: int) -> Tree:
        try:
            return _parse(start, self.code[begin:end])
        except lark.UnexpectedInput as error:
            position = begin + (error.pos_in_stream or 0)
            place = f"{short_path(self.path)}:{self._line_at(position)}"
            found = " ".join(self.code[position:end].split())
            raise SourceError(f"{place}: cannot read the {start}, at `{found:.40}`.") from None

    def attributes(self, declaration: Declaration) -> dict[str, Tree]:
        """By name. They are parsed only if one may be about tests or proofs."""
        text = declaration.head["attributes"]
        if "test" not in text and "verify_only" not in text:
            return {}
        return by_name(self._parse("attributes", *declaration.head.span("attributes")).children)

    def parameters(self, function: Declaration) -> list[tuple[str, str]]:
        """The name of each, and its type, without any `&`."""
        found = _PARAMETERS.match(self.code, function.head.end(), function.end)
        assert found
        listed = self._parse("parameters", *found.span()).children
        trees = (each for each in listed if isinstance(each, lark.Tree))
        return [(str(name), str(kind)) for name, kind in (each.children for each in trees)]

    def tree(self, declaration: Declaration) -> Tree:
        """Of a `use` or a `const`."""
        start = "use" if declaration.keyword == "use" else "constant"
        return self._parse(start, declaration.head.start("keyword"), declaration.end)


def by_name(attributes: list[Any]) -> dict[str, Tree]:
    return {"::".join(each.children[0].children): each for each in attributes}


def _within(code: str, block: Declaration) -> Iterator[Declaration]:
    return _declarations(code, code.find("{", block.head.end(), block.end) + 1, block.end - 1)


def modules(path: Path, source: bytes) -> dict[str, ModuleText]:
    """Those that a file declares, by their names."""
    blanked = outline.bare(source).replace(b"\xef\xbb\xbf", b"   ")  # A byte order mark.
    code, found = blanked.decode("latin-1"), {}
    for outer in _declarations(code, 0, len(code)):
        for each in _within(code, outer) if outer.keyword == "address" else [outer]:
            if each.keyword == "module":
                found[each.name] = ModuleText(path, source, code, each)
    return found
