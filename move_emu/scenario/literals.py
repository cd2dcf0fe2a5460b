"""Structs and enums, as a scenario writes them: `Point { x: 1, y: 2 }` and `Shape::Empty`."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from move_emu.errors import InputError, suggest
from move_emu.move.structs import VARIANT
from move_emu.vm.program import Program


class Layout(NamedTuple):
    variant: str
    """Empty for a struct that is not an enum."""
    fields: tuple[str, ...]


def layouts(program: Program, text: str) -> list[Layout]:
    """Of whatever `Struct` or `Enum::Variant` may mean, with or without a module before it."""
    parts, found, variants = text.split("::"), [], set[str]()
    for module in program.modules():
        if parts[-1] in module.structs and parts[-2:-1] in ([], [module.name]):
            struct = module.structs[parts[-1]]
            fields = tuple(name for name in struct.fields if name != "dummy_field")
            found += [] if struct.variants else [Layout("", fields)]
        elif len(parts) > 1 and parts[-2] in module.structs and parts[:-2] in ([], [module.name]):
            known = module.structs[parts[-2]].variants
            variants |= known.keys()
            found += [Layout(parts[-1], tuple(known[parts[-1]]))] if parts[-1] in known else []
    if variants and not found:
        raise InputError(f"{parts[-2]} has no variant {parts[-1]}.{suggest(parts[-1], variants)}")
    return found


def build(
    text: str, choices: list[Layout], given: Collection[object], named: Mapping[str, object]
) -> dict[str, object]:
    """Its fields are `given` in order, or else `named`."""
    for variant, fields in choices:
        values = dict(zip(fields, given, strict=False)) | dict(named)
        if len(given) + len(named) == len(fields) and values.keys() == set(fields):
            return ({VARIANT: variant} if variant else {}) | {name: values[name] for name in fields}
    if not choices:
        raise InputError(f"there is no struct or variant {text}.")
    listed = ", ".join(choices[0].fields)
    raise InputError(f"{text} has the fields {listed}." if listed else f"{text} has no fields.")
