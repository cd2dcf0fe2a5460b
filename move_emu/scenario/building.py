"""Builds syntax nodes as lark reduces the grammar's rules. Each method is named for a rule."""

import re
import unicodedata

import lark
from lark import Token

from move_emu.move.address import Address, parse_hex
from move_emu.move.types import PRIMITIVES, Integer, SignedInteger
from move_emu.scenario import syntax
from move_emu.scenario.source import Mistake, located
from move_emu.scenario.syntax import Action, Call, Field, Literal, Name, Node
from move_emu.scenario.values import Hex, Pointed, checked

_STATEMENTS = (
    *("format", "network", "use", "account", "fund", "let", "simulate", "view", "advance"),
    *("utilization", "print", "repeat", "if", "else", "expect"),
)
_RESERVED = {*_STATEMENTS, "with", "as", "success", "abort", "discard", "failure", "no", "event"}
_RESERVED |= {"true", "false", "none"}
_MAX_DIGITS = 160
_INTEGERS = {name: kind for name, kind in PRIMITIVES.items() if isinstance(kind, Integer)}
_ESCAPES = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"0": b"\0", b"\\": b"\\", b'"': b'"'}


def _at(token: Token) -> int:
    return token.start_pos or 0


def _word(token: Token) -> str:
    """An accent names the same account however the editor composed it."""
    return unicodedata.normalize("NFC", str(token))


def _new_name(token: Token) -> str:
    if token in _RESERVED:
        raise Mistake(_at(token), f"{token} is a word of the language: choose another name.")
    return _word(token)


def _typed(node: Node, kind: str) -> Node:
    return syntax.Cast(node.at, node, _INTEGERS[kind]) if kind in _INTEGERS else node


def _unescape(token: Token, body: str) -> bytes:
    def replace(found: re.Match[bytes]) -> bytes:
        if found["hex"]:
            return bytes.fromhex(found["hex"].decode())
        if found["letter"] not in _ESCAPES:
            raise Mistake(_at(token), r"a string's escapes are \n, \r, \t, \0, \\, \" and \xHH.")
        return _ESCAPES[found["letter"]]

    escape = rb"\\(?:x(?P<hex>[0-9a-fA-F]{2})|(?P<letter>.))"
    return re.sub(escape, replace, body.encode(errors="surrogatepass"))


def _path(token: Token) -> str:
    """It has no escapes, so that a backslash can part folders."""
    text = token[1:-1].replace("\\", "/")
    if token[0] != '"' or not text or "\0" in text:
        raise Mistake(_at(token), 'write a path in quotes, such as "." or "../pool".')
    return text


@lark.v_args(inline=True)
class Builder(lark.Transformer[Token, object]):
    # Values.

    def number(self, token: Token) -> Node:
        if len(token) > _MAX_DIGITS:
            raise Mistake(_at(token), "this number has too many digits.")
        digits, *suffix = re.split("(?=[ui])", token)
        with located(_at(token)):
            value = checked(Pointed(digits) if "." in digits else int(digits.rstrip("_")))
        return _typed(Literal(_at(token), value), "".join(suffix))

    def hex(self, token: Token) -> Node:
        digits, _, bits = token.replace("_", "").partition("u")
        if len(digits) > 66:
            raise Mistake(_at(token), 'this is over 64 hex digits. For bytes, write x"00ff".')
        return _typed(Literal(_at(token), Hex(digits, 16)), bits and f"u{bits}")

    def cast(self, value: Node, kind: Token) -> Node:
        if kind not in _INTEGERS:
            raise Mistake(_at(kind), f"a cast is to one of {', '.join(_INTEGERS)}.")
        return _typed(value, kind)

    def text(self, token: Token) -> Node:
        prefix, _, body = token[:-1].partition('"')
        if prefix == "x":
            with located(_at(token)):
                return Literal(_at(token), parse_hex(body))
        data = _unescape(token, body)
        try:
            return Literal(_at(token), data if prefix else data.decode())
        except UnicodeError:
            raise Mistake(_at(token), 'this is not UTF-8. For bytes, write b"...".') from None

    def address(self, token: Token) -> Node:
        if token.type == "NAME":
            return syntax.AddressOf(_at(token), _word(token))
        with located(_at(token)):
            return Literal(_at(token), Address.parse(str(token)))

    def vector(self, bracket: Token, *elements: Node) -> Node:
        return syntax.Vector(_at(bracket), elements, bracket.type == "VECTOR")

    def name(self, token: Token) -> Name:
        return Name(_at(token), _word(token))

    def reference(self, name: Name, types: tuple[Name, ...] | None) -> Name:
        return Name(name.at, name.text, types or ())

    def call(self, name: Name, types: tuple[Name, ...] | None, *arguments: Node) -> Call:
        return Call(name.at, self.reference(name, types), arguments)

    def field(self, name: Token, value: Node) -> Field:
        return Field(_at(name), _word(name), value)

    def struct(self, name: Name, fields: tuple[Field, ...]) -> Node:
        return syntax.Struct(name.at, name, fields)

    def index(self, _: Token, index: Node) -> Node:
        return index

    def access(self, value: Node, *keys: Token | Node) -> Node:
        nodes = (Literal(_at(key), str(key)) if isinstance(key, Token) else key for key in keys)
        return syntax.Access(value.at, value, tuple(nodes))

    def quantity(self, number: Node, unit: Name) -> Node:
        return syntax.Quantity(number.at, number, unit)

    def unary(self, operator: Token, operand: Node) -> Node:
        match operand:
            case syntax.Cast(value=Literal() as number, type=SignedInteger()) if operator == "-":
                return syntax.Cast(_at(operator), self.unary(operator, number), operand.type)
        return syntax.Unary(_at(operator), str(operator), operand)

    def sum(self, first: Node, *rest: Token | Node) -> Node:
        operands = [operand for operand in rest if isinstance(operand, Node)]
        pairs = zip(map(str, rest[::2]), operands, strict=True)
        return syntax.Arithmetic(first.at, first, tuple(pairs))

    product = sum

    def value(self, first: Node, *rest: Token | Node) -> Node:
        operands = (operand for operand in rest if isinstance(operand, Node))
        return syntax.Logic(first.at, str(rest[0]), (first, *operands))

    conjunction = value

    def order(self, symbol: Token) -> str:
        return str(symbol)

    def comparison(self, left: Node, operator: str, right: Node) -> Node:
        return syntax.Comparison(left.at, left, operator, right)

    def values(self, *nodes: Node) -> tuple[Node, ...]:
        return nodes

    types = values

    def fields(self, *fields: Field) -> tuple[Field, ...]:
        seen = set()
        for field in fields:
            if field.name in seen:
                raise Mistake(field.at, f"{field.name} is given twice.")
            seen.add(field.name)
        return fields

    terms = fields

    def named_address(self, name: Token, value: Node) -> Field:
        return Field(_at(name), f"@{_word(name)}", value)

    # Statements.

    def format(self, version: Token) -> Action:
        return syntax.Header("format", self.name(version))

    def network(self, name: Token) -> Action:
        return syntax.Header("network", self.name(name))

    def use(self, target: Name, alias: Token | None) -> Action:
        return syntax.Use(target, _new_name(alias) if alias else target.text.split("::")[-1])

    def use_script(self, path: Token, alias: Token) -> Action:
        return syntax.UseScript(_at(path), _path(path), _new_name(alias))

    def use_tests(self, path: Token) -> Action:
        return syntax.UseTests(_at(path), _path(path))

    def publish(
        self, simulate: Token | None, path: Token, terms: tuple[Field, ...] | None
    ) -> Action:
        return syntax.Publish(bool(simulate), _at(path), _path(path), terms or ())

    def accounts(self, *names: Token) -> Action:
        return syntax.Accounts(tuple(map(_new_name, names)))

    def impersonate(self, name: Token, address: Node) -> Action:
        return syntax.Accounts((_new_name(name),), address)

    def fund(self, accounts: tuple[Node, ...], amounts: tuple[Node, ...]) -> Action:
        return syntax.Fund(accounts, amounts)

    def let(self, name: Token, kind: Name | None, value: Node) -> Action:
        return syntax.Let(_new_name(name), _typed(value, kind.text if kind else ""))

    def send(
        self, simulate: Token | None, sender: Node, call: Call, terms: tuple[Field, ...] | None
    ) -> Action:
        return syntax.Send(bool(simulate), sender, call, terms or ())

    def view(self, call: Call) -> Action:
        return syntax.View(call)

    def direct_call(
        self, simulate: Token | None, call: Call, terms: tuple[Field, ...] | None
    ) -> Action:
        return syntax.DirectCall(bool(simulate), call, terms or ())

    def let_call(self, name: Token, call: Call, terms: tuple[Field, ...] | None) -> Action:
        return syntax.DirectCall(False, call, terms or (), _new_name(name))

    def use_package(self, which: Node, alias: Token | None) -> Action:
        return syntax.UsePackage(which, _new_name(alias) if alias else None)

    def set_(self, target: Node, value: Node) -> Action:
        return syntax.Set(target, value)

    def remove(self, target: Call) -> Action:
        return syntax.Remove(target)

    def replace(self, target: Name | Call, results: tuple[Node, ...] | None) -> Action:
        return syntax.Replace(target, results or ())

    def restore(self, target: Name) -> Action:
        return syntax.Restore(target)

    def advance(self, seconds: Node) -> Action:
        return syntax.Advance(seconds)

    def utilization(self, *shares: Node | None) -> Action:
        return syntax.Utilization(tuple(filter(None, shares)))

    def print_(self, values: tuple[Node, ...]) -> Action:
        return syntax.Print(values)

    def repeat(self, count: Node, counter: Token | None) -> Action:
        return syntax.Repeat(count, _new_name(counter) if counter else None)

    def if_(self, condition: Node) -> Action:
        return syntax.If(condition)

    def expect_outcome(self, kind: Token, reason: Node | None = None) -> Action:
        return syntax.ExpectOutcome(str(kind), reason)

    def expect_event(
        self, no: Token | None, event: Name, fields: tuple[Field, ...] | None
    ) -> Action:
        return syntax.ExpectEvent(bool(no), event, fields or ())

    def expect(self, condition: Node) -> Action:
        return syntax.ExpectTrue(condition)
