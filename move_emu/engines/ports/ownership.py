"""Move's linear types, checked at run time.

Each stored struct knows its `_home`, the slot that holds it. A value without `drop` is unstored
from when it is built or taken out of storage until it is unpacked or found in storage again.
A session may not end with one left, and no value may be found in two places.
"""

from collections.abc import Iterator
from typing import Any

from move_emu.engines.ports.structs import PortStructType, Struct
from move_emu.move.errors import SafetyError
from move_emu.move.types import Type, Vector
from move_emu.vm.state import Slot, Undo

GONE: Any = object()
"""The home of a value that has been unpacked or emitted."""

set_home = vars(Struct)["_home"].__set__


def outermost(kind: Type, value: Any) -> Iterator[Struct]:
    """The structs that `value` is or directly lists."""
    if isinstance(kind, Vector):
        for element in value:
            yield from outermost(kind.element, element)
    elif kind.holds_structs:
        yield value


def structs(kind: Type, value: Any, found: list[Struct]) -> list[Struct]:
    """Add every struct inside `value` to `found`."""
    if isinstance(kind, PortStructType):
        found.append(value)
        for name, field in kind.nested:
            if inner := getattr(value, name):
                structs(field, inner, found)
    elif isinstance(kind, Vector):
        for element in value:
            structs(kind.element, element, found)
    return found


def spent(value: Struct) -> SafetyError:
    return SafetyError(f"a {value.move_type} was used after it had been given away or unpacked.")


def kept(value: Struct) -> SafetyError:
    return SafetyError(f"a {value.move_type} was kept from outside this transaction.")


def rehome(resized: set[Slot], unstored: set[Struct], journal: list[Undo]) -> None:
    """Find every value in the slots whose contents moved, and check that nothing is amiss."""
    reached: set[Struct] = set()
    for slot in resized:
        if slot.value is None or not slot.type or not slot.type.public.holds_structs:
            continue
        for value in structs(slot.type.public, slot.value, []):
            home = value._home
            if home is GONE:
                raise spent(value)
            if value in reached or (home is not None and home not in resized):
                raise SafetyError(
                    f"one {value.move_type} is stored in two places. Move it, or use copy()."
                )
            reached.add(value)
            if home is None and not value.move_type.droppable and value not in unstored:
                raise kept(value)
            if home is not slot:
                journal.append((set_home, value, home))
                set_home(value, slot)
    if lost := unstored - reached:
        names = ", ".join(sorted({str(value.move_type) for value in lost}))
        raise SafetyError(f"a value without drop was lost: {names}. Store it or unpack it.")
