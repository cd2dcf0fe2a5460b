"""Reads a scenario into statements, and explains what it cannot read."""

import difflib
import functools
import re
from pathlib import Path
from typing import Any

import lark

from move_emu.chain import networks
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.scenario import syntax
from move_emu.scenario.building import Builder
from move_emu.scenario.source import MAX_NESTING, STRING, Mistake, Source, Span, located, split
from move_emu.scenario.syntax import Node, Scenario, Statement
from move_emu.support import grammars

FORMAT = 1

_SEND = "SENDER: module::function<Types>(arguments) with max_gas = 5_000"
_FORMS = {
    "format": f"format {FORMAT}",
    "network": f"network {networks.DEFAULT}",
    "use": "use package::module::Name as ALIAS",
    "account": "account ace, bee  or  account whale = 0xADDRESS",
    "fund": "fund ace, bee with 100 APT",
    "let": "let NAME = VALUE",
    "simulate": f"simulate {_SEND}",
    "publish": 'publish "PATH"',
    "view": "view module::function<Types>(arguments)",
    "call": "call module::function<Types>(signers and arguments)",
    "set": "set resource<Type>(account).field = VALUE  or  set seed = 7",
    "remove": "remove resource<Type>(account)  or  remove table_item<Key, Value>(table, key)",
    "replace": "replace module::function with RESULT",
    "restore": "restore module::function",
    "advance": "advance 10 seconds,  advance 1 block  or  advance 1 epoch",
    "utilization": "utilization 0.5",
    "print": 'print "text", VALUE',
    "repeat": "repeat 10 as i { ... }",
    "if": "if CONDITION { ... } else { ... }",
    "else": "if CONDITION { ... } else { ... }",
    "expect": "expect abort NAME,  expect event NAME { FIELD: VALUE }  or  expect gas_used <= 100",
}
_SLIPS = {
    r"[\u201c\u201d\u201e\u2018\u2019']": 'Strings go in straight double quotes: "text".',
    r"(?<=[0-9] )[0-9]": "Group digits as in 1_000, and put a comma between values.",
    r"&": "A scenario passes values, so leave out the &. The sender is not an argument.",
    r"0[xX]": "Hex is 0x and the digits 0 to 9 and a to f.",
}
"""By what stands where reading stopped."""
_LANGUAGES = {
    ".py": "Python, not a scenario. Run it with python or pytest.",
    ".move": "Move, not a scenario. Compile its package, and `publish` that in a scenario.",
}


@functools.cache
def _parser() -> lark.Lark:
    return grammars.parser(__file__, start=["statement", "value"], transformer=Builder())


def _advice(code: str, at: int, is_statement: bool) -> str:
    word = re.split(r"\W", code, maxsplit=1)[0]
    for slip, advice in _SLIPS.items():
        if re.compile(slip).match(code, at):
            return advice
    if re.search(r"\b[0-9.]{1,30}[eE][+-]?[0-9]+ *$", code[max(at - 80, 0) : at]):
        return "Numbers have no exponents: write 100_000_000."
    if word in ("expect", "if") and code[at : at + 1] == "=":
        return "To compare, write ==."
    if not is_statement:
        return 'Write a value such as 1_000, 2.5 APT, @0x1, ASK or "text".'
    if word in _FORMS:
        return f"Write: {_FORMS[word]}"
    if word == "type":
        return f"For an alias, write: {_FORMS['use']}"
    return f"A transaction reads: {_SEND}"


def _check_keyword(code: str) -> None:
    """Of a statement that did not parse."""
    word = re.split(r"\W", code, maxsplit=1)[0]
    close = difflib.get_close_matches(word.lower(), _FORMS, n=1, cutoff=0.7)
    if close and word not in _FORMS and not re.match(r"\w+ *:", code):
        raise Mistake(0, f"there is no statement {word}. Did you mean {close[0]}?")


def _read(span: Span, start: str) -> Any:
    code = span.code
    with span.blame():
        depth = 0
        for angle in re.finditer(f"{STRING}|[<>]", code):
            depth = max(0, depth + (angle[0] == "<") - (angle[0] == ">"))
            if depth > MAX_NESTING:
                raise Mistake(angle.start(), f"types may nest at most {MAX_NESTING} deep.")
        try:
            return _parser().parse(code, start)
        except lark.UnexpectedInput as error:
            if start == "statement":
                _check_keyword(code)
            token = getattr(error, "token", None)
            if token is not None and token.type == "$END":
                at, problem = len(code), "this stops too early"
                if span.ends_file and start == "statement":
                    problem += ", as if the file were truncated"
            else:
                at = error.pos_in_stream or 0
                found = re.compile(r"\w{1,40}|.").match(code, at)
                problem = f"did not expect {found[0] if found else 'this'} here"
            raise Mistake(at, f"{problem}. {_advice(code, at, start == 'statement')}") from None


def _only(name: str, text: str) -> Span:
    source = Source(name, text)
    spans = list(split(source))
    if len(spans) != 1:
        raise source.error(0, "write just one." if spans else "there is nothing here.")
    return spans[0]


def parse_value(name: str, text: str) -> tuple[Span, Node]:
    """An expression from outside the file. `name` says where it came from."""
    span = _only(name, text)
    return span, _read(span, "value")


def parse_send(name: str, text: str) -> tuple[Span, syntax.Send | syntax.Publish]:
    span = _only(name, text)
    action = _read(span, "statement")
    if not isinstance(action, syntax.Send | syntax.Publish):
        raise span.error(0, f"this is not a transaction. Write: {_SEND}")
    return span, action


def _header(span: Span, header: syntax.Header) -> str:
    text = header.value.text
    if header.keyword == "format":
        version = int(text) if text.isdigit() and len(text) < 10 else None
        files.check_format(version, FORMAT, f"{span.source.name}:{span.line}")
    else:
        with span.blame(), located(header.value.at):
            networks.find(text)
    return text


def parse(text: str, name: str = "<scenario>", folder: files.StrPath = ".") -> Scenario:
    """Read a scenario from a string.

    `name` stands for its file in messages, and its paths start from `folder`.
    """
    if re.match(r'\s*\{\s*"', text):
        raise InputError(
            f"{name}: this is JSON, not a scenario. For a recording, use `move-emu replay`. "
            "To start from a saved state, give it to --state."
        )
    headers: dict[str, str] = {}
    top: list[Statement] = []
    blocks = [top]
    closed: list[Statement] | None = None  # The block that the last span ended.
    for span in split(Source(name, text)):
        block = blocks[-1]
        if span.code == "else" and span.end == "{":
            if not (block and isinstance(block[-1].action, syntax.If) and block[-1].body is closed):
                raise span.error(0, "this else follows no if.")
            blocks.append(block[-1].otherwise)
        elif span.code:
            statement = Statement(span, _read(span, "statement"))
            action = statement.action
            if isinstance(action, syntax.Repeat | syntax.If) != (span.end == "{"):
                rule = "a { ends the line of a repeat or an if, and of nothing else."
                raise span.error(len(span.code), rule)
            if not isinstance(action, syntax.Header):
                block.append(statement)
            elif top or action.keyword in headers:
                raise span.error(0, f"{action.keyword} goes once, at the top of the file.")
            else:
                headers[action.keyword] = _header(span, action)
            if span.end == "{":
                blocks.append(statement.body)
        closed = blocks.pop() if span.end == "}" else None
    if not top:
        raise InputError(f"{name}: the scenario is empty.")
    return Scenario(name, headers.get("network"), top, Path(folder).absolute())


def load(path: files.StrPath) -> Scenario:
    """Read a scenario file. Its names are checked as it runs, since they depend on the chain."""
    text = files.read_text(path)
    try:
        return parse(text, str(path), Path(path).parent)
    except InputError:
        if language := _LANGUAGES.get(Path(path).suffix):
            raise InputError(f"{path}: this is {language}") from None
        raise
