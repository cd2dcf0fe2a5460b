"""The fields of a state file that no chain stores: scripts, source maps and sources."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from move_emu.chain import Chain
from move_emu.errors import InputError
from move_emu.formats.items import read_list
from move_emu.move.address import Address, parse_hex
from move_emu.vm.saved_builds import SavedBuild, Unit


def _unit_json(unit: Unit) -> dict[str, Any]:
    return {
        "path": str(unit.path),
        "code": "0x" + unit.code.hex(),
        "map_path": str(unit.map_path),
        "map": None if unit.map is None else "0x" + unit.map.hex(),
    }


def _build_json(build: SavedBuild) -> dict[str, Any]:
    texts = {str(p): data.decode(errors="surrogateescape") for p, data in build.sources.items()}
    units = list(map(_unit_json, build.units))
    return {"folder": str(build.folder), "units": units, "sources": texts}


def _needed(chain: Chain) -> list[SavedBuild]:
    """Each folder's latest build, and any earlier one whose code the chain still has."""
    held = {slot.encode() for slot in chain.state.slots.values() if slot.key.kind == "module"}
    held.update(chain.scripts.values())
    needed: list[SavedBuild] = []
    for build in chain.program.saved_builds():
        codes = {unit.code for unit in build.units}
        if codes & held or all(later.folder != build.folder for later in needed):
            needed.append(build)
            held -= codes
    return needed


def to_json(chain: Chain) -> dict[str, Any]:
    scripts = [
        {"address": str(address), "name": name, "code": "0x" + code.hex()}
        for (address, name), code in chain.scripts.items()
    ]
    fields = {"scripts": scripts, "builds": list(map(_build_json, _needed(chain)))}
    return {name: listed for name, listed in fields.items() if listed}


def _path(text: str) -> Path:
    try:
        if b"\0" not in os.fsencode(text):
            return Path(text)
    except UnicodeError:
        pass
    raise InputError(f"{text!r:.80} is not a path.")


def _read_unit(data: Any) -> Unit:
    match data:
        case {"path": str(path), "code": code, "map_path": str(map_path), "map": hexed}:
            source_map = None if hexed is None else parse_hex(hexed)
            return Unit(parse_hex(code), _path(path), _path(map_path), source_map)
    raise InputError('it needs "path", "code", "map_path" and "map".')


def _read_source(path: str, text: object) -> bytes:
    try:
        if isinstance(text, str):
            return text.encode(errors="surrogateescape")
    except UnicodeError:
        pass
    raise InputError(f"the source of {path!r:.200} is not text.")


def _read_build(data: Any) -> SavedBuild:
    match data:
        case {"folder": str(folder), "units": units, "sources": dict(texts)}:
            sources = {_path(path): _read_source(path, text) for path, text in texts.items()}
            return SavedBuild(_path(folder), read_list(units, "units", _read_unit), sources)
    raise InputError('a build needs "folder", "units" and "sources".')


def _read_script(data: Any) -> tuple[tuple[Address | None, str], bytes]:
    match data:
        case {"address": address, "name": str(name), "code": code}:
            return (Address.parse(address), name), parse_hex(code)
    raise InputError('a script needs "address", "name" and "code".')


def restore(chain: Chain, header: Mapping[str, Any]) -> None:
    """What the chain was given as it started goes before what the file holds."""
    scripts = dict(read_list(header.get("scripts", []), "scripts", _read_script))
    chain.scripts = {**scripts, **chain.scripts}
    chain.program.add_saved_builds(read_list(header.get("builds", []), "builds", _read_build))
