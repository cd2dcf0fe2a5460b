"""Draws calls and arguments: from their types, the code's constants, and values seen so far."""

import random
import weakref

from move_emu.errors import InputError
from move_emu.fuzzing import calls, parts, pools
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Call, Calls, Knob
from move_emu.fuzzing.pools import Pool, Scenery
from move_emu.fuzzing.target import SPARES, Entry
from move_emu.move import bcs
from move_emu.move.structs import StructType
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS, BOOL, Bytes, Integer, String, Type, Vector

_WAITS = 1, 60, 3_600, 86_400, 7 * 86_400, 30 * 86_400, 365 * 86_400
_WORDS = b"", b"a", b"b", b"name", b"https://example.com"
_LENGTHS = 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 8, 16, 32
_NOBODY = range(0x100, 0x200)
"""Addresses that hold nothing."""
LONGEST_LIST = 512
_DEEPEST = 3
"""Below this many lists and options, the next are empty."""


class Drawer:
    """Draws for the state that the bench is in."""

    def __init__(self, bench: Bench, scenery: Scenery, generator: random.Random) -> None:
        self._bench, self._target, self._scenery = bench, bench.target, scenery
        self.random = generator
        self._everyone = list(self._target.senders)
        self._regulars = [name for name in self._everyone if name not in SPARES]
        self._type_choices = {e.tag: self._target.type_choices(e) for e in self._target.entries}
        self._pools: weakref.WeakKeyDictionary[Step, Pool] = weakref.WeakKeyDictionary()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, **weights: int) -> str:
        """One of the keywords."""
        return self.random.choices(tuple(weights), tuple(weights.values()))[0]

    def _recent_step(self) -> Step | None:
        steps = self._bench.steps
        if not steps or self.chance(0.2):
            return None
        return steps[-1] if self.chance(0.4) else self.random.choice(steps)

    def _pool(self) -> Pool:
        """Of the start, of one step, or now and then of what a view function returns."""
        if self._target.views and self.chance(0.01):
            view = self.random.choice(self._target.views)
            return Pool(self._bench.view(view, self._arguments(view)))
        step = self._recent_step()
        if not step:
            return self._scenery.stored
        if step not in self._pools:
            self._pools[step] = pools.of_step(self._target, step)
        return self._pools[step]

    # Values.

    def _number(self, kind: Integer) -> int:
        generator, high = self.random, kind.values.stop - 1
        way = self.pick(small=25, constant=13, seen=22, time=4, edge=6, round=10, plain=12, wide=8)
        match way:
            case "small":
                return generator.choice((0, 0, 1, 1, 2, 3, generator.randrange(16)))
            case "constant" | "seen":
                pool = self._pool() if way == "seen" else self._scenery.constants
                seen = generator.choice(pool.numbers or [0])
                return seen if self.chance(0.6) else self._near(seen)
            case "time":
                return self._bench.chain.time // 10**6 + generator.choice(_WAITS)
            case "edge":
                return generator.choice((high, high - 1, high // 2, high // 2 + 1, kind.values[0]))
            case "round":
                return int(10 ** generator.randrange(1, 13))
        size = generator.getrandbits(generator.randint(1, kind.bits if way == "wide" else 32))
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
        if known and self.chance(0.4):
            return self.random.choice(known)
        if self.chance(0.1):
            return self.random.choice(_NOBODY).to_bytes(32, "big")
        return self._target.senders[self.any_senders(1)[0]]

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

    def _resized(self, kind: Type, data: bytes, length: int) -> bytes:
        """A list, cut or filled to this length."""
        length, element = min(max(length, 0), LONGEST_LIST), parts.element_type(kind)
        held = parts.elements(kind, data)[:length]
        while len(held) < length:
            held.append(b"a" if isinstance(kind, String) else self.value(element, 1))
        return bcs.sequence(held)

    def sized(self, sequence: Calls, knob: Knob, number: int) -> Calls:
        """With that number in the knob, or for a list, with that length."""
        kind = knob.part.kind
        if isinstance(kind, Integer):
            return knob.turned(sequence, parts.nearest(kind, number))
        return knob.turned(sequence, self._resized(kind, knob.read(sequence), number))

    def _rearranged(self, kind: Type, data: bytes) -> bytes:
        held = parts.elements(kind, data)
        way = self.pick(grow=6, drop=3, swap=3, copy=2, fill=1, fall=3, rise=2) if held else "grow"
        if way == "grow":
            lengths = len(held) + 1, len(held) * 2, len(held) + self.random.randrange(8)
            return self._resized(kind, data, self.random.choice(lengths))
        one, other = self.random.randrange(len(held)), self.random.randrange(len(held))
        match way:
            case "drop":
                del held[one]
            case "swap":
                held[one], held[other] = held[other], held[one]
            case "copy":
                held.insert(other, held[one])
            case "fill":
                held = [held[one]] * len(held)
            case _:
                element = parts.element_type(kind)
                key = element.decode if isinstance(element, Integer) else bytes
                held.sort(key=key, reverse=way == "fall")
        return bcs.sequence(held[:LONGEST_LIST])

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

    def any_senders(self, count: int) -> tuple[str, ...]:
        is_regular = count <= len(self._regulars) and self.chance(0.8)
        names = self._regulars if is_regular else self._everyone
        return tuple(self.random.sample(names, min(count, len(names))))

    def _senders(self, count: int) -> tuple[str, ...]:
        """An account often goes on with what it began."""
        step = self._recent_step()
        if step and len(step.call.senders) == count and self.chance(0.4):
            return step.call.senders
        return self.any_senders(count)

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

    def _arguments(self, function: TypeTag) -> tuple[bytes, ...]:
        parameters = self._target.parameters(function)
        return tuple(map(self._argument, parameters, parameters.values()))

    def call(self, entry: Entry) -> Call:
        function = entry.tag
        if entry.info.type_parameters:
            function = function._replace(arguments=self._type_arguments(entry))
        call = Call(function, self._senders(max(entry.signers, 1)), self._arguments(function))
        sent = [step.call for step in self._bench.steps if step.receipt]
        if sent and self.chance(0.4):
            model = sent[-1] if self.chance(0.4) else self.random.choice(sent)
            call = self._like(model, call)
            return self.with_amounts(call, self.scale(model)) if self.chance(0.5) else call
        return self.with_amounts(call, self.scale()) if self.chance(0.2) else call

    def _like(self, model: Call, call: Call) -> Call:
        """It follows up an earlier call: by the same account, and about the same things."""
        if len(model.senders) == len(call.senders) and self.chance(0.8):
            call = call._replace(senders=model.senders)
        given = dict(
            zip(self._target.parameters(model.function), self._target.arguments(model), strict=True)
        )
        for position, (name, kind) in enumerate(self._target.parameters(call.function).items()):
            alike = [other for other, (its_kind, _) in given.items() if its_kind == kind]
            if alike and (name in alike or parts.is_object(kind)) and self.chance(0.9):
                _, data = given.pop(name if name in alike else self.random.choice(alike))
                call = call.with_argument(position, data)
        return call

    def scale(self, model: Call | None = None) -> int:
        """A modest size for amounts, or one below those of an earlier call."""
        given = self._target.arguments(model) if model else ()
        numbers = [kind.decode(data) for kind, data in given if isinstance(kind, Integer)]
        below = max(numbers, default=0) // self.random.choice((10, 10, 100))
        return below or int(10 ** self.random.randint(2, 10))

    def with_amounts(self, call: Call, scale: int) -> Call:
        """With each wide integer at 0 or of about one size, as a trader would give them.

        The framework's checks of balances are not watched, and several numbers must suit at once.
        """
        for position, (name, kind) in enumerate(self._target.parameters(call.function).items()):
            if isinstance(kind, Integer) and kind.bits >= 64 and "id" not in name.split("_"):
                is_zero = self.chance(0.9 if "min" in name.split("_") else 0.1)
                amount = 0 if is_zero else scale * self.random.randint(1, 9)
                call = call.with_argument(position, parts.nearest(kind, amount))
        return call

    def mutated(self, call: Call) -> Call:
        """With another sender, another argument, or a change to a part of one."""
        knobs = self._target.knobs((call,), 0)
        if not call.is_wait and (not knobs or self.chance(0.15)):
            return call._replace(senders=self.any_senders(len(call.senders)))
        wholes = [knob for knob in knobs if knob.part.is_whole]
        knob = self.random.choice(wholes if self.chance(0.5) else knobs)
        if knob.part.is_whole and self.chance(0.25):
            name = list(self._target.parameters(call.function))[knob.argument]
            return call.with_argument(knob.argument, self._argument(name, knob.part.kind))
        return knob.turned((call,), self._changed(knob.part.kind, knob.read((call,))))[0]

    def counted_on(self, earlier: Call, call: Call) -> Call:
        """The third of a series: its numbers step on as they did, and its senders take turns.

        With no earlier call to go by, some of its numbers rise by one.
        """
        is_series = earlier is not call and earlier.function == call.function
        new = call._replace(senders=earlier.senders) if is_series else call
        for position, (kind, data) in enumerate(self._target.arguments(call)):
            if isinstance(kind, Integer):
                number = kind.decode(data)
                rise = self.random.randrange(2)
                if is_series:
                    rise = number - kind.decode(earlier.arguments[position])
                new = new.with_argument(position, parts.nearest(kind, number + rise))
        return new
