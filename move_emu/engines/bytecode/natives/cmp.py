"""`0x1::cmp`. Python orders values as the VM does, so only function values need a key."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.runtime import comparing
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.tags import to_tag
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.tags import FUNCTION, REFERENCES, TypeTag

LESS, EQUAL, GREATER = range(3)


def _tag_key(tag: TypeTag) -> Any:
    """Types are ordered by the number of their variant, and then by their parts."""
    variant = tag.encode()[0]
    if tag.name == FUNCTION:
        lists = [[_passed_key(each) for each in tags] for tags in (tag.parameters, tag.results)]
        return variant, lists, tag.abilities
    return variant, tag.address, tag.module, tag.name, [*map(_tag_key, tag.arguments)]


def _passed_key(tag: TypeTag) -> Any:
    if tag.name in REFERENCES:
        return REFERENCES.index(tag.name), _tag_key(tag.arguments[0])
    return len(REFERENCES), _tag_key(tag)


def _key(value: Any) -> Any:
    if isinstance(value, Closure):
        types = [_tag_key(to_tag(token)) for token in value.types]
        return value.module, value.name, types, value.mask, _key(value.captured)
    return [*map(_key, value)] if isinstance(value, list) else value


def _compare(call: NativeCall, kind: RuntimeType) -> Linked:
    base = call.price("move_stdlib.cmp.compare.base")
    per_unit = call.price("move_stdlib.cmp.compare.per_abs_val_unit")
    charge, is_regular, has_functions = call.charge, kind.shape.is_regular, kind.shape.has_functions
    size = kind.abstract_size if is_regular else kind.referenced_size
    fixed = kind.shape.abstract_size

    def compare(left: Any, right: Any) -> list[int]:
        units = 2 * fixed if fixed else size(left) + size(right)
        charge(base + per_unit * units)
        if not is_regular:
            depth = comparing.depth_behind_reference(kind)
            comparing.check(call.session, kind, left, right, ordering=True, depth=depth)
        if has_functions:
            left, right = _key(left), _key(right)
        return [LESS if left < right else EQUAL if left == right else GREATER]

    return compare


NATIVES = {"compare": Native(_compare)}
