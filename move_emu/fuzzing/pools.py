"""The values that have been seen, which arguments are drawn from."""

import collections
from collections.abc import Iterable
from typing import Any

from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Step
from move_emu.fuzzing.target import Target
from move_emu.move import bcs
from move_emu.move.address import Address, is_special
from move_emu.move.tags import TypeTag
from move_emu.move.types import Ability, Integer, Type
from move_emu.vm.invocation import Encoded

_MINED = 2_000
"""In bytes, for the largest value that is searched for numbers, addresses and texts."""
_OPERANDS = 8
"""How many of a step's last comparisons give their sides."""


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


def of_step(target: Target, step: Step) -> Pool:
    """Its arguments, events, writes, objects and comparisons."""
    given = target.arguments(step.call)
    events = step.receipt.events if step.receipt else ()
    emitted = [(event.kind, event.encode()) for event in events if event.name != "FeeStatement"]
    pool = Pool([*given, *emitted, *step.stored])
    for name, (kind, data) in zip(target.parameters(step.call.function), given, strict=True):
        pool.named[name, kind].append(data)
    pool.addresses += step.call.objects
    for _, left, right in step.comparisons[-_OPERANDS:]:
        pool.add_operand(left)
        pool.add_operand(right)
    return pool


class Scenery:
    """What is there before any call: constants, resources and the values in them."""

    def __init__(self, target: Target) -> None:
        chain, homes = target.chain, sorted({module.address for module in target.modules})
        for tag in target.own_types if chain.state.source else ():
            if tag.address and Ability.KEY in chain.type(tag).abilities:
                chain.resource(tag.address, tag)  # A fork holds only what it has been asked for.
        self.constants = Pool(target.constants)
        self.holders: dict[str, list[Address]] = collections.defaultdict(list)
        """By the type of a resource."""
        stored: list[Encoded] = []
        for slot in sorted(chain.state.slots.values(), key=lambda slot: slot.key.order()):
            name = slot.key.name
            if slot.key.kind == "resource" and isinstance(name, TypeTag) and slot.value is not None:
                self.holders[str(name)].append(slot.key.owner)
                if name.address in homes and (kind := chain.program.known_type(name)):
                    stored.append((kind, slot.encode() or b""))
        self.stored = Pool(stored)
        owners = (owner for listed in self.holders.values() for owner in listed)
        self.stored.addresses += [*dict.fromkeys(o for o in owners if not is_special(o)), *homes]
