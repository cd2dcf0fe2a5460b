"""Finds compiled modules in the files that users name."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from move_emu.engines.bytecode import MAGIC, Module, ModuleId, read_module, read_script
from move_emu.errors import InputError
from move_emu.formats import files, package_metadata
from move_emu.move import bcs
from move_emu.move.address import parse_hex
from move_emu.project import folders, reading
from move_emu.project.folders import read_bytes

Code = str | os.PathLike[str] | bytes
"""A path to one of `_KINDS`, or the bytes of a module."""

_KINDS = "a build, a .mv file, a folder of them, a node's JSON list of modules, or an .mrb bundle"


def _bundled(path: Path) -> list[bytes]:
    reader, modules = bcs.Reader(read_bytes(path)), []
    try:
        for _ in range(reader.length()):
            package_metadata.read(reader)
            modules += [reader.blob() for _ in range(reader.length())]
    except bcs.BcsError as error:
        raise InputError(f"{path} is not a release bundle: {error}") from None
    return modules


def _listed(path: Path) -> Iterator[bytes]:
    data = files.read_json(path)
    if reading.is_payload(data):
        yield from (module.data for module in reading.read_payload(path).modules)
        return
    for number, entry in enumerate(data if isinstance(data, list) else [data], 1):
        if not isinstance(entry, dict) or "bytecode" not in entry:
            raise InputError(f'{path}: module {number} has no "bytecode". Give {_KINDS}.')
        try:
            yield parse_hex(entry["bytecode"])
        except InputError as error:
            raise InputError(f"{path}: module {number}: {error}") from None


def modules_in(code: Code) -> list[Module]:
    if isinstance(code, bytes):
        return [read_module(code, "a module given as bytes")]
    path = Path(code)
    if os.path.isdir(path):  # noqa: PTH112 - Unlike Path's, it takes any name.
        modules = list(reading.modules_under(path).values())
        if not modules and folders.is_package(path):
            folders.find_build(path)  # It says how to compile it.
        modules = modules or [m for file in sorted(path.glob("*.json")) for m in modules_in(file)]
    elif path.suffix.lower() == ".mv" or read_bytes(path).startswith(MAGIC):
        modules = [read_module(read_bytes(path), str(path))]
    elif path.suffix.lower() == ".move":
        raise InputError(f"{path} is source code. Run `aptos move compile`, and give its build.")
    else:
        listed = _bundled(path) if path.suffix.lower() == ".mrb" else _listed(path)
        modules = [read_module(data, f"module {n} of {path}") for n, data in enumerate(listed, 1)]
    if not modules:
        raise InputError(f"{path} holds no compiled module. Give {_KINDS}.")
    return modules


def script_in(code: Path | bytes) -> bytes:
    data, place = (code, "the script") if isinstance(code, bytes) else (read_bytes(code), str(code))
    if isinstance(code, Path) and code.suffix.lower() == ".move":
        raise InputError(f"{code} is source code. Compile it, and give its .mv file.")
    read_script(data, place).check()
    return data


def by_digest(code: Iterable[Code]) -> dict[bytes, Module]:
    return {module.digest: module for each in code for module in modules_in(each)}


class Found(NamedTuple):
    modules: dict[ModuleId, Module]
    """All of them, as `by_name` chooses."""
    own: dict[ModuleId, Module]
    dependencies: dict[ModuleId, Module]
    """Those that a package's build holds only because it depends on them."""


def own_and_dependencies(code: Iterable[Code]) -> Found:
    found = Found({}, {}, {})
    for each in code:
        for id_, module in by_name([each]).items():
            inside = not isinstance(each, bytes) and Path(module.origin).is_relative_to(each)
            parts = Path(module.origin).relative_to(os.fsdecode(each)).parts if inside else ()
            (found.dependencies if "dependencies" in parts else found.own)[id_] = module
            found.modules[id_] = module
    return found


def by_name(code: Iterable[Code]) -> dict[ModuleId, Module]:
    """Where two paths have the same module, the later one's is taken."""
    chosen: dict[ModuleId, Module] = {}
    for each in code:
        found: dict[ModuleId, Module] = {}
        for module in modules_in(each):
            if (other := found.setdefault(module.id, module)).data != module.data:
                raise InputError(f"{other.origin} and {module.origin} are both {module}: keep one.")
        chosen |= found
    return chosen
