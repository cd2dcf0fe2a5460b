"""Draws calls and arguments: from their types, the code's constants, and values seen so far."""

import collections
import random
import weakref
from collections.abc import Iterable
from typing import Any

from move_emu.errors import InputError
from move_emu.fuzzing import calls, parts
from move_emu.fuzzing.bench import Bench, Encoded, Step
from move_emu.fuzzing.calls import Call, Calls
from move_emu.fuzzing.target import Entry
from move_emu.move import bcs
from move_emu.move.address import Address, is_special
from move_emu.move.structs import StructType
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS, BOOL, Bytes, Integer, String, Type, Vector

_WAITS = 1, 60, 3_600, 86_400, 7 * 86_400, 30 * 86_400, 365 * 86_400
_WORDS = b"", b"a", b"b", b"name", b"https://example.com"
_LENGTHS = 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 8, 16, 32
_MINED = 2_000
"""In bytes, for the largest value that is searched for numbers, addresses and texts."""
LONGEST_LIST = 512
_DEEPEST = 3
"""Below this many lists and options, the next are empty."""


class Pool:
    """Values that are worth trying, by their kind."""

    def __init__(self, values: Iterable[Encoded] = ()) -> None:
        self.named: dict[tuple[str, Type], list[bytes]] = collections.defaultdict(list)
        """By the name and the type of the field or the parameter that held them."""
        self.numbers: list[int] = []
        self.addresses: list[bytes] = []
        self.texts: list[bytes] = []
        for kind, data in values:
            for part in parts.parts(kind, data) if len(data) <= _MINED else ():
                self._add(part.kind, part.of(data))
                self.named[part.path.rpartition(".")[2], part.kind].append(part.of(data))

    def _add(self, kind: Type, data: bytes) -> None:
        if isinstance(kind, Integer):
            self.numbers.append(kind.decode(data))
        elif parts.is_address(kind):
            self.addresses.append(data)
        elif parts.is_text(kind):
            self.texts.append(bcs.Reader(data).blob())

    def add_operand(self, operand: Any) -> None:
        if isinstance(operand, int):
            self.numbers.append(operand)
        else:
            (self.addresses if isinstance(operand, Address) else self.texts).append(operand)


class Scenery:
    """What is there before any call: constants, resources and the values in them."""

    def __init__(self, bench: Bench) -> None:
        chain, homes = bench.chain, {module.address for module in bench.target.modules}
        self.constants = Pool(bench.target.constants)
        self.holders: dict[str, list[Address]] = collections.defaultdict(list)
        stored: list[Encoded] = []
        for slot in sorted(chain.state.slots.values(), key=lambda slot: slot.key.order()):
            tag = slot.key.name
            if slot.key.kind == "resource" and isinstance(tag, TypeTag) and slot.value is not None:
                self.holders[str(tag)].append(slot.key.owner)
                if tag.address in homes and (kind := chain.program.known_type(tag)):
                    stored.append((kind, slot.encode() or b""))
        self.stored = Pool(stored)
        owners = (owner for listed in self.holders.values() for owner in listed)
        self.stored.addresses += [*dict.fromkeys(o for o in owners if not is_special(o)), *homes]


class Drawer:
    """Draws for the state that the bench is in."""

    def __init__(self, bench: Bench, scenery: Scenery, generator: random.Random) -> None:
        self._bench, self._target, self._scenery = bench, bench.target, scenery
        self.random = generator
        self._senders = list(self._target.senders)
        self._type_choices = {e.tag: self._target.type_choices(e) for e in self._target.entries}
        self._pools: weakref.WeakKeyDictionary[Step, Pool] = weakref.WeakKeyDictionary()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def _recent_step(self) -> Step | None:
        steps = self._bench.steps
        if not steps or self.chance(0.2):
            return None
        return steps[-1] if self.chance(0.4) else self.random.choice(steps)

    def _pool(self) -> Pool:
        """Of the start, or of one step: its arguments, events, writes and comparisons."""
        step = self._recent_step()
        if not step:
            return self._scenery.stored
        if step not in self._pools:
            parameters = self._target.parameters(step.call.function)
            given = list(zip(parameters.values(), step.call.arguments, strict=True))
            events = step.receipt.events if step.receipt else ()
            emitted = [(e.kind, e.encode()) for e in events if e.name != "FeeStatement"]
            pool = Pool([*given, *emitted, *step.stored])
            for name, (kind, data) in zip(parameters, given, strict=True):
                pool.named[name, kind].append(data)
            pool.addresses += step.call.objects
            for _, left, right in step.comparisons[-8:]:
                pool.add_operand(left)
                pool.add_operand(right)
            self._pools[step] = pool
        return self._pools[step]

    # Values.

    def _number(self, kind: Integer) -> int:
        generator, roll = self.random, self.random.random()
        if roll < 0.25:
            return generator.choice((0, 0, 1, 1, 2, 3, generator.randrange(16)))
        if roll < 0.60:
            pool = self._scenery.constants if roll < 0.38 else self._pool()
            if known := pool.numbers:
                seen = generator.choice(known)
                return seen if self.chance(0.6) else self._near(seen)
        if roll < 0.64:
            return self._bench.chain.time // 10**6 + generator.choice(_WAITS)
        if roll < 0.70:
            high = kind.values.stop - 1
            return generator.choice((high, high - 1, high // 2, high // 2 + 1, kind.values.start))
        if roll < 0.80:
            return int(10 ** generator.randrange(1, 13))
        size = generator.getrandbits(generator.randint(1, kind.bits if roll > 0.92 else 32))
        return -size if kind.values.start and self.chance(0.5) else size

    def _near(self, number: int) -> int:
        offset = 1 << self.random.randrange(number.bit_length() + 1)
        near = number + 1, number - 1, number // 2, number * 2, number + offset, number - offset
        return self.random.choice(near)

    def _integer(self, kind: Integer) -> bytes:
        number = self._number(kind)
        return kind.encode(number if number in kind.values else number % kind.values.stop)

    def _address(self) -> bytes:
        known = self._scenery.constants.addresses if self.chance(0.1) else self._pool().addresses
        if known and self.chance(0.45):
            return self.random.choice(known)
        return self._target.senders[self.random.choice(self._senders)]

    def _object(self, kind: Type) -> bytes:
        wanted = str(self._bench.chain.program.tag(kind.arguments[0]))
        written = (pair for step in self._bench.steps for pair in step.resources)
        held = [owner for name, owner in written if name == wanted]
        held += self._scenery.holders.get(wanted, ())
        return self.random.choice(held) if held else self._address()

    def _text(self, kind: Type) -> bytes:
        known = self._scenery.constants.texts if self.chance(0.4) else self._pool().texts
        if known and self.chance(0.6):
            text = self.random.choice(known)
        elif isinstance(kind, Bytes) and self.chance(0.6):
            text = self.random.randbytes(self.random.choice(_LENGTHS))
        elif self.chance(0.5):
            text = self.random.choice(_WORDS)
        else:
            text = bytes(self.random.choices(b"abcxyz", k=self.random.choice(_LENGTHS)))
        return bcs.blob(text if isinstance(kind, Bytes) else text.decode(errors="ignore").encode())

    def value(self, kind: Type, depth: int = 0) -> bytes:
        """In BCS."""
        if isinstance(kind, Integer):
            return self._integer(kind)
        if kind is BOOL:
            return BOOL.encode(self.chance(0.5))
        if kind is ADDRESS:
            return self._address()
        if isinstance(kind, Bytes | String):
            return self._text(kind)
        if isinstance(kind, Vector):
            length = self.random.choice(_LENGTHS) >> depth if depth < _DEEPEST else 0
            return bcs.sequence([self.value(kind.element, depth + 1) for _ in range(length)])
        if not isinstance(kind, StructType):
            raise InputError(f"no transaction can be given a {kind}.")
        if kind.is_object:
            return self._object(kind)
        if kind.is_option:
            is_some = depth < _DEEPEST and self.chance(0.7)
            return bcs.option(self.value(kind.arguments[0], depth + 1) if is_some else None)
        head, fields = b"", kind.fields
        if kind.is_enum:
            variant = self.random.randrange(len(kind.variants))
            head, fields = bcs.length(variant), list(kind.variants.values())[variant]
        return head + b"".join(self.value(field, depth) for field in fields.values())

    def resized(self, kind: Type, data: bytes, length: int) -> bytes:
        """A list, cut or filled to this length."""
        length, element = min(max(length, 0), LONGEST_LIST), parts.element_type(kind)
        held = parts.elements(kind, data)[:length]
        while len(held) < length:
            held.append(b"a" if isinstance(kind, String) else self.value(element, 1))
        return bcs.sequence(held)

    def _rearranged(self, kind: Type, data: bytes) -> bytes:
        held, element, roll = (
            parts.elements(kind, data),
            parts.element_type(kind),
            self.random.random(),
        )
        if not held or roll < 0.3:
            lengths = len(held) + 1, len(held) * 2, len(held) + self.random.randrange(8)
            return self.resized(kind, data, self.random.choice(lengths))
        one, other = self.random.randrange(len(held)), self.random.randrange(len(held))
        if roll < 0.45:
            del held[one]
        elif roll < 0.6:
            held[one], held[other] = held[other], held[one]
        elif roll < 0.7 and len(held) < LONGEST_LIST:
            held.insert(other, held[one])
        elif roll < 0.75:
            held = [held[one]] * len(held)
        else:
            held.sort(
                key=lambda each: each[::-1] if element.fixed_size else each, reverse=roll < 0.9
            )
        return bcs.sequence(held)

    def _changed(self, kind: Type, data: bytes) -> bytes:
        if isinstance(kind, Integer) and self.chance(0.5):
            return parts.nearest(kind, self._near(kind.decode(data)))
        if parts.is_list(kind) and self.chance(0.8):
            return self._rearranged(kind, data)
        return self.value(kind)

    # Calls.

    def wait(self) -> Call:
        seconds = self.random.choice(_WAITS)
        return calls.wait(seconds if self.chance(0.5) else self.random.randint(1, 2 * seconds))

    def senders(self, count: int) -> tuple[str, ...]:
        """An account often goes on with what it began."""
        step = self._recent_step()
        if step and len(step.call.senders) == count and self.chance(0.4):
            return step.call.senders
        return tuple(self.random.sample(self._senders, min(count, len(self._senders))))

    def _type_arguments(self, entry: Entry) -> tuple[TypeTag, ...]:
        choices, step = self._type_choices[entry.tag], self._recent_step()
        used = list(step.call.function.arguments) if step else []
        if self.chance(0.3):
            self.random.shuffle(used)
        chosen = []
        for position, fitting in enumerate(choices):
            if position < len(used) and used[position] in fitting and self.chance(0.9):
                chosen.append(used[position])
            else:
                chosen.append(fitting[int(len(fitting) * self.random.random() ** 2)])
        return tuple(chosen)

    def _argument(self, name: str, kind: Type) -> bytes:
        """Often what something of the same name was, as an ID in an event is."""
        for _ in range(2):
            if (known := self._pool().named.get((name, kind))) and self.chance(0.35):
                return self.random.choice(known)
        return self.value(kind)

    def call(self, entry: Entry) -> Call:
        function = entry.tag
        if entry.info.type_parameters:
            function = function._replace(arguments=self._type_arguments(entry))
        parameters = self._target.parameters(function)
        arguments = tuple(map(self._argument, parameters, parameters.values()))
        return Call(function, self.senders(max(entry.signers, 1)), arguments)

    def mutated(self, sequence: Calls, index: int) -> Calls:
        """With another sender or another part of an argument in one call."""
        call, knobs = sequence[index], self._target.knobs(sequence, index)
        if not call.is_wait and (not knobs or self.chance(0.15)):
            changed = call._replace(senders=self.senders(len(call.senders)))
            return calls.replaced(sequence, index, changed)
        wholes = [knob for knob in knobs if not knob.part.path]
        knob = self.random.choice(wholes if self.chance(0.5) else knobs)
        return knob.turned(sequence, self._changed(knob.part.kind, knob.read(sequence)))
