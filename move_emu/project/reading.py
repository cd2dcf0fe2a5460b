"""Reads a package from its build folder, or from the payload that would publish it."""

import gzip
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from move_emu.engines.bytecode import Module, home_of, read_module
from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.formats.package_metadata import (
    POLICIES,
    Dependency,
    ModuleMetadata,
    PackageMetadata,
)
from move_emu.move.address import Address, is_special, parse_hex
from move_emu.project import attributes, folders
from move_emu.project.folders import BuildInfo, compiled_in, read_bytes, saved_metadata
from move_emu.project.manifests import MANIFEST, Manifest, has_manifest
from move_emu.project.package import CompiledPackage, in_order
from move_emu.vm.program import FRAMEWORK

_KINDS = "a package's folder, its build, or the JSON of `aptos move build-publish-payload`"
_UNUSED_NAMES = ("Extensions", "vm", "vm_reserved")
"""The framework declares these. They would only be mistaken for accounts."""
_FRAMEWORK = {
    **dict.fromkeys(("MoveStdlib", "AptosStdlib", "AptosFramework"), FRAMEWORK),
    "AptosToken": Address.parse("0x3"),
    "AptosTokenObjects": Address.parse("0x4"),
}


def _source(path: Path) -> bytes:
    return read_bytes(path) if path.is_file() else b""


def _restored(path: Path, module: Module, others: list[Module]) -> Module:
    """A build's dependency as a chain has it. Any other module stays as it is."""
    if module.has_notes or not path.absolute().match("bytecode_modules/dependencies/*/*"):
        return module
    build = next(up.parent for up in path.absolute().parents if up.name == "bytecode_modules")
    source = build / "sources" / "dependencies" / path.parent.name / f"{module.id[1]}.move"
    if module.id == (FRAMEWORK, "object") and not source.is_file():
        raise InputError(
            f"{source} is missing, and only the framework's sources say where objects are stored. "
            f"Keep the whole build, or run {folders.compile_command(folders.package_of(build))}."
        )
    return attributes.restore(module, _source(source).decode(errors="replace"), others)


def modules_under(folder: Path, pattern: str = "**/*.mv") -> dict[Path, Module]:
    paths = [path for path in compiled_in(folder, pattern) if "bytecode_scripts" not in path.parts]
    modules = [read_module(read_bytes(path), str(path)) for path in paths]
    return {path: _restored(path, m, modules) for path, m in zip(paths, modules, strict=True)}


def _dependencies(build: Path, info: BuildInfo) -> dict[str, list[Module]]:
    found: dict[str, list[Module]] = {}
    for path, module in modules_under(build, "bytecode_modules/dependencies/*/*.mv").items():
        found.setdefault(path.parent.name, []).append(module)
    graph = (
        Manifest.read(home_of(build)).graph(info.flags.dev) if info.bytecode_dependencies else []
    )
    for used in graph:
        if used.name in info.bytecode_dependencies and used.bytecode():
            found[used.name] = list(modules_under(used.folder / "build").values())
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
    policy = Manifest.read(package).policy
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
    manifest = Manifest.read(path)
    if manifest.bytecode() and not any(path.glob(f"build/*/{folders.INFO}")):
        return {name: address for name, address in manifest.addresses().items() if address}
    build = folders.find_build(path)
    return _names(build, folders.read_info(build))


def flaws(build: Path) -> Iterator[str]:
    """What shows that the compiler did not finish it, or that some of it has been lost."""
    modules = modules_under(build, "bytecode_modules/*.mv")
    names = {path.stem for path in modules}
    listed = {module.name for module in saved.modules} if (saved := saved_metadata(build)) else None
    if listed is not None:
        yield from (
            f"its metadata and its bytecode disagree on the module {name}"
            for name in sorted(names ^ listed)
        )
        return
    names |= {path.stem for path in compiled_in(build / "bytecode_scripts")}
    traces = *compiled_in(build, "sources/*.move"), *compiled_in(build, "source_maps/*.mvsm")
    yield from (f"the bytecode of {path.stem} is gone" for path in traces if path.stem not in names)
    if folders.read_info(build).flags.tests:
        return
    # The compiler writes the bytecode first. It adds its notes once the attributes pass its checks.
    for path, module in modules.items():
        source = _source(build / "sources" / f"{path.stem}.move").decode(errors="replace")
        notes = attributes.notes_in(source, module, lambda _, group: group)
        if not module.has_notes and (notes.functions or notes.structs):
            yield f"the compile failed, and left {path.stem} without its attributes"


def read_build(build: Path) -> CompiledPackage:
    """As it is: `building.build` sees to it that it is whole and fresh."""
    info = folders.read_info(build)
    modules = list(modules_under(build, "bytecode_modules/*.mv").values())
    held = _dependencies(build, info)
    saved = saved_metadata(build)
    metadata = saved or _make_metadata(build, info, modules, held)
    serialized = read_bytes(build / folders.METADATA) if saved else metadata.encode()
    by_name = {module.id[1]: module for module in modules}
    if lost := [listed.name for listed in metadata.modules if listed.name not in by_name]:
        raise InputError(f"{build} has no bytecode for the module {lost[0]}.")
    ordered = [by_name[listed.name] for listed in metadata.modules]
    scripts = {path.stem: read_bytes(path) for path in compiled_in(build / "bytecode_scripts")}
    names = _names(build, info)
    return CompiledPackage(build, metadata, serialized, ordered, names, held, scripts, bool(saved))


def is_payload(data: Any) -> bool:
    return isinstance(data, dict) and "function_id" in data


def read_payload(path: Path) -> CompiledPackage:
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
    metadata = folders.decode_metadata(serialized, path)
    modules = [read_module(each, f"module {n} of {path}") for n, each in enumerate(listed, 1)]
    # A payload has no named addresses, so the package's own name stands in.
    names = {metadata.name: modules[0].id[0]} if modules and metadata.name.isidentifier() else {}
    return CompiledPackage(path, metadata, serialized, modules, names)


def locate(path: Path) -> Path:
    """The folder, or the payload's file, that a user means by `path`."""
    if not os.path.exists(path):  # noqa: PTH110 - Unlike Path's, it takes any name.
        package = next(filter(has_manifest, path.parents[:2]), None)
        if package and "build" in path.parts[-2:]:
            return package / "build"
        raise InputError(f"there is no {path}. Give {_KINDS}.")
    if path.name in (MANIFEST, folders.INFO):
        return path.parent
    if not path.is_dir() and path.suffix.lower() in (".mv", ".move", ".mrb"):
        raise InputError(f"{path} is not a whole package. Give {_KINDS}.")
    return path
