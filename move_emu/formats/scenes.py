"""The `scene` of a state file."""

from typing import Any

from move_emu.errors import InputError
from move_emu.move.address import parse_hex
from move_emu.move.grammar import parse_tag
from move_emu.vm.scene import Replacement, Scene


def _hex(values: tuple[bytes, ...]) -> list[str]:
    return ["0x" + value.hex() for value in values]


def to_json(scene: Scene) -> dict[str, Any]:
    replacements = [
        {
            "function": str(function),
            "arguments": None if arguments is None else _hex(arguments),
            "results": _hex(results),
        }
        for function, arguments, results in scene.replacements
    ]
    return {"replacements": replacements, "edits": scene.edits, "has_blocks": scene.has_blocks}


def _replacement(entry: object) -> Replacement:
    match entry:
        case {"function": str(name), "arguments": list() | None as given, "results": list(results)}:
            if (function := parse_tag(name, {})).address:
                arguments = None if given is None else tuple(map(parse_hex, given))
                return Replacement(function, arguments, tuple(map(parse_hex, results)))
    raise InputError('a replacement needs a "function", and its "arguments" and "results" in hex.')


def from_json(found: object) -> Scene:
    match found:
        case None:
            return Scene()
        case {"replacements": list(listed), "edits": int(edits), "has_blocks": bool(has_blocks)}:
            if 0 <= edits < 2**56:
                return Scene(tuple(map(_replacement, listed)), edits, has_blocks)
    raise InputError('"scene" needs a list of "replacements", a count of "edits" and "has_blocks".')
