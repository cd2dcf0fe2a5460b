"""Writes a sequence of calls as the statements of a scenario."""

import re
from collections.abc import Iterator, Sequence

from move_emu.chain.terms import DEFAULT_MAX_GAS
from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Step
from move_emu.fuzzing.target import Target
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.structs import StructType
from move_emu.move.tags import TypeTag
from move_emu.move.types import BOOL, Bytes, Integer, String, Type, Vector

_PLAIN_TEXT = re.compile(rb"[ !#-\[\]-~]*")
"""Printable, with no quote or backslash."""
_UNITS = ("days", 86_400), ("hours", 3_600), ("minutes", 60), ("seconds", 1)


def path_of(target: Target, tag: TypeTag) -> str:
    """Of a function or a type, with its package only where another module has the same name."""
    path = tag.name
    if tag.address:
        homes = [module for module in target.chain.program.modules() if module.name == tag.module]
        own = next((module for module in homes if module.address == tag.address), None)
        package = own.package if own else tag.address.short
        path = f"{tag.module}::{path}" if homes == [own] else f"{package}::{tag.module}::{path}"
    arguments = ", ".join(path_of(target, argument) for argument in tag.arguments)
    return f"{path}<{arguments}>" if arguments else path


class _Writer:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._names = {address: name for name, address in reversed(target.senders.items())}
        self._objects = 0
        self._lets: list[str] = []

    def _address(self, address: Address) -> str:
        if address not in self._names:
            if len(address.short) < 12:
                return f"@{address.short}"
            self._objects += 1
            self._names[address] = f"address{self._objects}"
            self._lets.append(f"let {self._names[address]} = @{address.short}")
        return self._names[address]

    def _struct(self, kind: StructType, reader: bcs.Reader) -> str:
        if kind.is_option:
            is_some = reader.length()
            return f"option::some({self._value(kind.arguments[0], reader)})" if is_some else "none"
        name, fields = kind.name, kind.fields
        if kind.is_enum:
            variant, fields = list(kind.variants.items())[reader.length()]
            name += f"::{variant}"
        values = {field: self._value(held, reader) for field, held in fields.items()}
        values.pop("dummy_field", None)
        if not all(map(str.isidentifier, values)):  # Its fields have numbers for names.
            return f"{name}({', '.join(values.values())})"
        return f"{name} {{ {', '.join(f'{field}: {text}' for field, text in values.items())} }}"

    def _value(self, kind: Type, reader: bcs.Reader) -> str:
        if isinstance(kind, Integer):
            number = kind.read(reader)
            return f"{number:_}" if abs(number) > 9_999 else str(number)
        if kind is BOOL:
            return "true" if kind.read(reader) else "false"
        if parts.is_address(kind):
            return self._address(reader.address())
        if isinstance(kind, Bytes | String):
            text, prefix = reader.blob(), "b" if isinstance(kind, Bytes) else ""
            is_plain = _PLAIN_TEXT.fullmatch(text)
            return f'{prefix}"{text.decode()}"' if is_plain else f'x"{text.hex()}"'
        if isinstance(kind, Vector):
            elements = [self._value(kind.element, reader) for _ in range(reader.length())]
            return f"[{', '.join(elements)}]"
        assert isinstance(kind, StructType)
        return self._struct(kind, reader)

    def statements(self, step: Step) -> Iterator[str]:
        call = step.call
        if not step.receipt:
            unit, size = next((unit, size) for unit, size in _UNITS if not call.seconds % size)
            yield f"advance {call.seconds // size:_} {unit}"
            return
        pairs = zip(self._target.parameters(call.function).items(), call.arguments, strict=True)
        arguments = [
            ("" if re.fullmatch(r"arg\d+", name) else f"{name}: ")
            + self._value(kind, bcs.Reader(data))
            for (name, kind), data in pairs
        ]
        sender, *others = call.senders
        terms = [f"signers = [{', '.join(others)}]"] if others else []
        if step.receipt.gas_used >= DEFAULT_MAX_GAS:
            terms.append(f"max_gas = {step.receipt.transaction.max_gas_amount:_}")
        yield from self._lets
        self._lets.clear()
        text = f"{sender}: {path_of(self._target, call.function)}({', '.join(arguments)})"
        yield f"{text} with {', '.join(terms)}" if terms else text


def statements(target: Target, steps: Sequence[Step]) -> list[str]:
    writer = _Writer(target)
    return [line for step in steps for line in writer.statements(step)]
