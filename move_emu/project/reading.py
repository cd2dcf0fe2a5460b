"""Reads a package from its build folder, or from the payload that would publish it."""

import gzip
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from move_emu.engines.bytecode.binary.module import Module, read_module
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK, is_special
from move_emu.errors import InputError, suggest
from move_emu.formats import files, package_metadata
from move_emu.formats.package_metadata import (
    POLICIES,
    Dependency,
    ModuleMetadata,
    PackageMetadata,
)
from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.project import attributes, folders, staleness
from move_emu.project.folders import MANIFEST, BuildInfo, read_bytes
from move_emu.project.package import CompiledPackage, in_order

_KINDS = "a package's folder, its build, or the JSON of `aptos move build-publish-payload`"
_UNUSED_NAMES = ("Extensions", "vm", "vm_reserved")
"""The framework declares these. They would only be mistaken for accounts."""
_FRAMEWORK = {
    **dict.fromkeys(("MoveStdlib", "AptosStdlib", "AptosFramework"), FRAMEWORK),
    "AptosToken": Address.parse("0x3"),
    "AptosTokenObjects": Address.parse("0x4"),
}


def _compiled_in(folder: Path, pattern: str = "*.mv") -> list[Path]:
    """Without the files in which macOS keeps another's attributes."""
    return [path for path in sorted(folder.glob(pattern)) if not path.name.startswith("._")]


def _source(path: Path) -> bytes:
    return read_bytes(path) if path.is_file() else b""


def _restored(path: Path, module: Module, others: list[Module]) -> Module:
    """A build's dependency as a chain has it. Any other module stays as it is."""
    place = path.absolute().parts[-4:-2]
    if place != ("bytecode_modules", "dependencies") or module.has_notes:
        return module
    build = path.absolute().parents[3]
    source = build / "sources" / "dependencies" / path.parent.name / f"{module.id[1]}.move"
    if module.id == (FRAMEWORK, "object") and not source.is_file():
        raise InputError(
            f"{source} is missing, and only the framework's sources say where objects are stored. "
            f"Keep the whole build, or run {folders.compile_command(folders.package_of(build))}."
        )
    return attributes.restore(module, _source(source).decode(errors="replace"), others)


def modules_under(folder: Path, pattern: str = "**/*.mv") -> dict[Path, Module]:
    paths = [path for path in _compiled_in(folder, pattern) if "bytecode_scripts" not in path.parts]
    modules = [read_module(read_bytes(path), str(path)) for path in paths]
    return {path: _restored(path, m, modules) for path, m in zip(paths, modules, strict=True)}


def _dependencies(build: Path) -> dict[str, list[Module]]:
    found: dict[str, list[Module]] = {}
    for path, module in modules_under(build, "bytecode_modules/dependencies/*/*.mv").items():
        found.setdefault(path.parent.name, []).append(module)
    return found


def _used(
    info: BuildInfo, modules: Sequence[Module], held: Mapping[str, Sequence[Module]]
) -> Iterator[Dependency]:
    """A build does not say where a package is whose bytecode it lacks. Its modules do."""
    known = {Dependency(module.id[0], name) for name, listed in held.items() for module in listed}
    known |= {Dependency(_FRAMEWORK[n], n) for n in info.dependencies if n in _FRAMEWORK}
    yield from known
    unplaced = [name for name in info.dependencies if name not in held and name not in _FRAMEWORK]
    needed = {id_ for module in modules for id_ in module.dependencies} - {m.id for m in modules}
    for address in sorted({address for address, _ in needed} - {d.address for d in known}):
        is_named = unplaced and not is_special(address)
        yield Dependency(address, unplaced.pop(0) if is_named else address.short)


def _make_metadata(
    build: Path, info: BuildInfo, modules: list[Module], held: Mapping[str, Sequence[Module]]
) -> PackageMetadata:
    """As `aptos move publish` does by default: with the sources, but not their maps."""

    def zipped(path: Path) -> bytes:
        return gzip.compress(data, mtime=0) if (data := _source(path)) else b""

    package = folders.package_of(build)
    policy = str(folders.manifest(package, "package").get("upgrade_policy", "compatible"))
    if policy not in POLICIES:
        hint = suggest(policy, POLICIES)
        raise InputError(f"{package / MANIFEST}: there is no upgrade_policy {policy}.{hint}")
    names = [module.id[1] for module in in_order(modules)]
    return PackageMetadata(
        info.name,
        POLICIES[policy],
        tuple(ModuleMetadata(name, zipped(build / "sources" / f"{name}.move")) for name in names),
        tuple(sorted(_used(info, modules, held))),
        info.source_digest,
        zipped(package / MANIFEST),
    )


def _decode_metadata(data: bytes, place: Path) -> PackageMetadata:
    try:
        return package_metadata.decode(data)
    except bcs.BcsError as error:
        raise InputError(f"{place}: the package's metadata is damaged: {error}") from None


def _names(build: Path, info: BuildInfo) -> dict[str, Address]:
    """Those that the package's own modules are declared under come first."""
    sources = b"".join(map(read_bytes, sorted(build.glob("sources/*.move"))))
    own = {name.decode() for name in re.findall(rb"\bmodule\s+(\w+)\s*::", sources)}
    names = sorted(info.addresses.keys() - _UNUSED_NAMES, key=lambda name: (name not in own, name))
    return {name: info.addresses[name] for name in names}


def named_addresses(path: Path) -> dict[str, Address]:
    """Those of the build at `path`. There are none if it is no build."""
    if not folders.is_package(path):
        return {}
    build = folders.find_build(path)
    return _names(build, folders.read_info(build))


def _from_build(build: Path) -> CompiledPackage:
    info = folders.read_info(build)
    staleness.check_fresh(build, info)
    modules = list(modules_under(build, "bytecode_modules/*.mv").values())
    held = _dependencies(build)
    saved = build / "package-metadata.bcs"
    if has_metadata := saved.is_file():
        metadata = _decode_metadata(serialized := read_bytes(saved), saved)
    else:
        serialized = (metadata := _make_metadata(build, info, modules, held)).encode()
    by_name = {module.id[1]: module for module in modules}
    for name in sorted(by_name.keys() ^ {listed.name for listed in metadata.modules}):
        command = folders.compile_command(folders.package_of(build))
        raise InputError(f"{saved} and the bytecode disagree on the module {name}. Run {command}.")
    ordered = [by_name[listed.name] for listed in metadata.modules]
    scripts = {path.stem: read_bytes(path) for path in _compiled_in(build / "bytecode_scripts")}
    names = _names(build, info)
    return CompiledPackage(build, metadata, serialized, ordered, names, held, scripts, has_metadata)


def is_payload(data: Any) -> bool:
    return isinstance(data, dict) and "function_id" in data


def _from_payload(path: Path) -> CompiledPackage:
    data = files.read_json(path)
    if not is_payload(data):
        raise InputError(f'{path} has no "function_id". Give {_KINDS}.')
    match data.get("args"):
        case [{"value": str(head)}, {"value": list(code)}, *_]:
            try:
                serialized, listed = parse_hex(head.strip()), list(map(parse_hex, code))
            except InputError as error:
                raise InputError(f'{path}: in "args": {error}') from None
        case _:
            raise InputError(f'{path}: "args" must be the metadata and a list of modules, in hex.')
    metadata = _decode_metadata(serialized, path)
    modules = [read_module(each, f"module {n} of {path}") for n, each in enumerate(listed, 1)]
    # A payload has no named addresses, so the package's own name stands in.
    names = {metadata.name: modules[0].id[0]} if modules and metadata.name.isidentifier() else {}
    return CompiledPackage(path, metadata, serialized, modules, names)


def read_package(given: files.StrPath) -> CompiledPackage:
    """From a package's folder, its `build`, `build/<name>`, or a payload's JSON."""
    path = Path(given)
    if not os.path.exists(path):  # noqa: PTH110 - Unlike Path's, it takes any name.
        package = next((p for p in path.parents[:2] if os.path.isfile(p / MANIFEST)), None)  # noqa: PTH113
        if package and "build" in path.parts[-2:]:
            return _from_build(folders.find_build(package / "build"))
        raise InputError(f"there is no {path}. Give {_KINDS}.")
    if path.name in (MANIFEST, folders.INFO):
        path = path.parent
    if path.is_dir():
        return _from_build(folders.find_build(path))
    if path.suffix.lower() in (".mv", ".move", ".mrb"):
        raise InputError(f"{path} is not a whole package. Give {_KINDS}.")
    return _from_payload(path)
