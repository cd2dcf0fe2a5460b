"""Writes values much as Move would, in as much detail as there is room for."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from move_emu.display import reports
from move_emu.move.address import Address
from move_emu.move.structs import VARIANT, SpelledOption, StructType
from move_emu.move.types import SIGNER, Type, Vector
from move_emu.traces.labels import Labels, short_function
from move_emu.traces.model import Value
from move_emu.vm.keys import StateKey


class _Detail(NamedTuple):
    depth: int
    elements: int
    fields: int
    characters: int

    def inner(self) -> "_Detail":
        return self._replace(depth=self.depth - 1)


_DETAILS = (
    _Detail(12, 64, 64, 1024),
    _Detail(4, 8, 16, 64),
    _Detail(3, 3, 12, 32),
    _Detail(2, 2, 8, 24),
    _Detail(1, 3, 8, 16),
    _Detail(1, 2, 4, 16),
    _Detail(1, 1, 2, 12),
    _Detail(0, 0, 0, 12),
)


def held(option: Any) -> list[Any]:
    """The one value in an Option, or none, from its plain Python form."""
    if isinstance(option, SpelledOption):
        return option["vec"]
    return [] if option is None else [option]


def fields_of(kind: StructType, data: Mapping[str, Any]) -> Mapping[str, Type]:
    """Those that this value has."""
    if kind.is_enum:
        return kind.variants[data.get(VARIANT) or str(data["__variant_tag__"])]
    return {name: field for name, field in kind.fields.items() if name in data}


def _string(text: str, most: int) -> str:
    shown = reports.printable(json.dumps(text[:most], ensure_ascii=False))
    return shown if len(text) <= most else f'{shown[:-1]}…" ({len(text):,} characters)'


def _bytes(data: bytes, most: int) -> str:
    is_text = len(data) not in (1, 2) and data.isascii() and data.decode().isprintable()
    shown = f"b{json.dumps(data[:most].decode())}" if is_text else f'x"{data[: most // 2].hex()}"'
    is_whole = len(data) <= (most if is_text else most // 2)
    return shown if is_whole else f'{shown[:-1]}…" ({len(data):,} bytes)'


class Speller:
    def __init__(self, labels: Labels) -> None:
        self.labels = labels

    def value(self, value: Value, room: int) -> str:
        if value.bcs is None:
            size = f"{value.size:,} bytes" if value.size else "not kept"
            return f"{reports.short_types(str(value.type))} (… {size})"
        return self.data(value.type, value.data, room)

    def data(self, kind: Type, data: Any, room: int) -> str:
        """The fullest form that fits in `room` characters, or else the shortest."""
        for detail in _DETAILS:
            if len(text := self._spell(kind, data, detail)) <= room:
                break
        return text

    def item(self, key: StateKey, table_key: Value | None) -> str:
        """Such as `Pool at @ace`, or `Book.orders[7] at @ace`."""
        if not isinstance(key.name, bytes):
            kind = f"module {key.name}" if key.kind == "module" else reports.short_type(key.name)
            return f"{kind} at {self.labels.address(key.owner)}"
        shown = self.value(table_key, 48) if table_key else _bytes(key.name, 16)
        return self.labels.table_item(key.owner, shown)

    def _spell(self, kind: Type, data: Any, detail: _Detail) -> str:
        if isinstance(kind, StructType):
            return self._struct(kind, data, detail)
        if isinstance(kind, Vector):
            shown = data[: detail.elements] if detail.depth > 0 else []
            parts = [self._spell(kind.element, each, detail.inner()) for each in shown]
            if rest := len(data) - len(shown):
                parts.append(f"… {rest:,} more" if shown else f"… {rest:,}")
            return f"[{', '.join(parts)}]"
        if isinstance(data, Address):
            text = self.labels.address(data)
            return f"signer({text})" if kind is SIGNER else text
        if isinstance(data, bytes):
            return _bytes(data, detail.characters)
        if isinstance(data, str):
            return _string(data, detail.characters)
        if isinstance(data, dict):  # A function value, as a node shows one.
            captured = json.dumps(data.get("__captured__", ""))[1:-1].replace('"', "")
            captured = captured and f" with {reports.shorten(captured, detail.characters)}"
            return f"|…| {short_function(data['__fun_name__'])}{captured}"
        return str(data).lower()

    def _struct(self, kind: StructType, data: Any, detail: _Detail) -> str:
        if kind.is_option:
            inner = [self._spell(kind.arguments[0], each, detail) for each in held(data)]
            return f"some({inner[0]})" if inner else "none"
        if kind.is_object:
            text = self.labels.address(data["inner"])
            return f"Object({text})" if text.startswith("@") else text
        if list(data) == reports.TYPE_INFO:
            return reports.printable(reports.value_text(data))
        name = f"{kind.name}::{data[VARIANT]}" if VARIANT in data else kind.name
        fields = list(fields_of(kind, data).items())
        is_tuple = all(field.lstrip("_").isdigit() for field, _ in fields)
        parts = [
            ("" if is_tuple else f"{field}: ") + self._spell(inner, data[field], detail.inner())
            for field, inner in fields[: detail.fields if detail.depth > 0 else 0]
        ]
        if len(parts) < len(fields):
            parts.append("…")
        if not parts:
            return name if kind.is_enum else f"{name} {{}}"
        if is_tuple:
            return f"{name}({', '.join(parts)})"
        return f"{name} {{…}}" if parts == ["…"] else f"{name} {{ {', '.join(parts)} }}"
