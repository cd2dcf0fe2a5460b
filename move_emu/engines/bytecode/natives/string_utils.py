"""`0x1::string_utils`: any value as text."""

import re
from collections.abc import Sequence
from typing import Any

import attrs

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.module import SCRIPT
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, string
from move_emu.engines.bytecode.natives.string import is_utf8
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.tags import to_tag
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import Address
from move_emu.move.errors import Fault
from move_emu.vm.features import Feature
from move_emu.vm.timed_features import TimedFeature

EARGS_MISMATCH, EINVALID_FORMAT, EUNABLE_TO_FORMAT_DELAYED_FIELD = 1, 2, 3
_PIECES = re.compile(r"[^{}]+|[{}].?", re.DOTALL)


def _is(kind: RuntimeType, module: str, name: str) -> bool:
    return kind.module == (FRAMEWORK, module) and tokens.struct_name(kind.token) == name


@attrs.frozen
class _Formatter:
    """Inside an enum or a function value, the VM knows no names: there, `named` is false."""

    call: NativeCall
    base: int
    per_byte: int
    full_types: bool = True
    long_addresses: bool = False
    single_line: bool = True
    integer_types: bool = False

    def format(self, kind: RuntimeType, value: Any) -> str:
        self._load_layout(kind)
        return self._value(kind, value, 0, True)

    def _load_layout(self, kind: RuntimeType) -> None:
        call = self.call
        call.meter.load_layout(kind)
        if kind.shape.aggregators and call.session.hides_aggregators:
            detail = aggregators.refusal("print a type that holds aggregators")
            raise call.abort(EUNABLE_TO_FORMAT_DELAYED_FIELD, detail=detail)

    def _value(self, kind: RuntimeType, value: Any, depth: int, named: bool) -> str:
        self.call.charge(self.base)
        match kind.kind:
            case "integer":
                return f"{value}{kind.token}" if self.integer_types else str(value)
            case "bool":
                return "true" if value else "false"
            case "address":
                return self._address(value)
            case "signer":
                if Feature.SIGNER_NATIVE_FORMAT_FIX not in self.call.session.release:
                    raise Fault("INTERNAL_TYPE_ERROR", "this chain cannot format a signer")
                return f"signer({self._address(value[1])})"
            case "vector":
                return self._vector(kind.inner, value, depth, named)
            case "function":
                return self._closure(value, depth)
        if named and _is(kind, "string", "String"):
            return self._string(value[0])
        if named and _is(kind, "option", "Option"):
            held = value[1:] if kind.is_enum else value[0]
            return f"Some({self._value(kind.inner, held[0], depth, True)})" if held else "None"
        return self._struct(kind, value, depth, named and not kind.is_enum)

    def _address(self, address: Address) -> str:
        return f"@{address.hex() if self.long_addresses else address.short}"

    def _string(self, text: bytearray) -> str:
        self.call.charge(self.per_byte * len(text))
        if not is_utf8(text):
            raise Fault("UNKNOWN_INVARIANT_VIOLATION_ERROR", "a String is not UTF-8")
        return '"' + text.decode().replace("\\", "\\\\").replace('"', '\\"') + '"'

    def _gap(self, depth: int, breaks: bool = True) -> str:
        return "\n" + "  " * depth if breaks and not self.single_line else " "

    def _list(self, items: Sequence[str], depth: int, breaks: bool = True) -> str:
        gap = self._gap(depth + 1, breaks)
        return gap + f",{gap}".join(items) + self._gap(depth, breaks) if items else ""

    def _vector(self, element: RuntimeType, vector: Any, depth: int, named: bool) -> str:
        if element.token == "u8":
            if TimedFeature.CHARGE_BYTES_FOR_PRINTS in self.call.session.release:
                self.call.charge(self.per_byte * len(vector))
            return f"0x{vector.hex()}"
        items = [self._value(element, each, depth + 1, named) for each in vector]
        return f"[{self._list(items, depth, element.kind in ('vector', 'struct'))}]"

    def _struct(self, kind: RuntimeType, value: Any, depth: int, named: bool) -> str:
        head = f"#{value[0]}" if kind.is_enum else ""
        if named:
            tag = kind.checked_tag()
            head = f"{tag if self.full_types else tag.name} "
        fields = zip(kind.variants[kind.is_enum and value[0]], value[kind.is_enum :], strict=True)
        items = [self._value(*field, depth + 1, named) for field in fields]
        if named:
            declared = kind.definition.variants[0].fields
            items = [f"{name}: {item}" for (name, _), item in zip(declared, items, strict=True)]
        return f"{head}{{{self._list(items, depth)}}}"

    def _closure(self, closure: Closure, depth: int) -> str:
        if closure.session == self.call.session.number:
            for kind in closure.layouts:
                self._load_layout(kind)
        home = "" if closure.module == SCRIPT else "{}::{}".format(*closure.module)
        types = ", ".join(str(to_tag(token)) for token in closure.types)
        captured = zip(closure.layouts, closure.captured, strict=True)
        items = [
            self._value(*next(captured), depth + 1, False) if closure.mask >> n & 1 else "_"
            for n in range(closure.mask.bit_length())
        ]
        listed = f",{self._gap(depth + 1)}".join([*items, ".."]) if items else ""
        return f"{home}::{closure.name}{types and f'<{types}>'}({listed})"


def _prices(call: NativeCall) -> tuple[int, int]:
    base = call.price("aptos_framework.string_utils.format.base")
    return base, call.price("aptos_framework.string_utils.format.per_byte")


def _format(call: NativeCall, kind: RuntimeType) -> Linked:
    prices = _prices(call)
    return lambda value, *style: string(_Formatter(call, *prices, *style).format(kind, value))


def _format_list(call: NativeCall, list_type: RuntimeType) -> Linked:
    """The values come as a linked list: a `Cons` of the first and the rest, and last a `NIL`."""
    formatter = _Formatter(call, *_prices(call))

    def expect(kind: RuntimeType, name: str) -> None:
        kind.checked_tag()
        if not _is(kind, "string_utils", name):
            raise call.abort(EARGS_MISMATCH)

    def format_list(template: bytearray, values: Any) -> Any:
        if not is_utf8(template):
            raise call.abort(EINVALID_FORMAT)
        call.charge(formatter.per_byte * len(template))
        rest, pieces = list_type, []
        for piece in _PIECES.findall(template.decode()):
            if piece == "{}":
                expect(rest, "Cons")
                (kind, rest), (value, values) = rest.arguments, values
                piece = formatter.format(kind, value)
            elif piece in ("{{", "}}"):
                piece = piece[0]
            elif piece[0] in "{}":
                problem = (
                    f"unmatched '{piece[0] * 2}' bracket" if piece[1:] else "unclosed brackets"
                )
                raise call.abort(EINVALID_FORMAT, f"Invalid format string: {problem}")
            pieces.append(piece)
        expect(rest, "NIL")
        return string("".join(pieces))

    return format_list


NATIVES = {"native_format": Native(_format), "native_format_list": Native(_format_list)}
