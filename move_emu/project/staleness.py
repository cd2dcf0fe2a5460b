"""Tells whether a package, or one that it depends on, has been edited since it was compiled."""

import codecs
import gzip
import hashlib
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from move_emu.errors import InputError
from move_emu.move import outline
from move_emu.project import folders
from move_emu.project.folders import BuildInfo, read_bytes
from move_emu.project.manifests import MANIFEST, Manifest, has_manifest

_UNIT = re.compile(rb"((?:#\[[^\]]*\]\s*)*)\b(?:module\s+(?:\w+\s*::\s*)?\w+|script)\s*\{")


def source_digest(contents: Iterable[bytes]) -> str:
    """As the compiler finds it, from the manifest and each source file."""
    hashes = sorted(hashlib.sha256(data).hexdigest().upper() for data in contents)
    return hashlib.sha256("".join(hashes).encode()).hexdigest().upper()


def _text(path: Path) -> bytes:
    """Git and editors change line ends, and the bytecode stays the same."""
    return read_bytes(path).removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")


def _is_compiled(source: bytes, for_tests: bool) -> bool:
    """Specifications, and modules for tests or proofs alone, leave nothing in a build."""
    left_out = rb"verify_only" if for_tests else rb"test_only|verify_only|\btest\b"
    units = _UNIT.finditer(outline.bare(source))
    return any(not re.search(left_out, unit[1]) for unit in units)


def _edited_sources(package: Manifest, build: Path, info: BuildInfo) -> Iterator[str]:
    copies = {_text(path): path for path in folders.compiled_in(build, "sources/*.move")}
    written = {_text(path): path for path in package.sources(info.flags.dev)}
    if not copies:
        yield "its sources have changed"
    for text, path in written.items():
        if text not in copies and _is_compiled(text, info.flags.tests):
            yield f"{path.relative_to(package.folder)} has changed"
    yield from (f"the source of {p.stem} is gone" for t, p in copies.items() if t not in written)


def _edited_addresses(package: Manifest, info: BuildInfo, label: str) -> Iterator[str]:
    for name, address in package.addresses().items():
        if address and info.addresses.get(name) != address:
            yield f"the address {name} in {label} has changed"


def _compiled_manifest(build: Path) -> Manifest | None:
    """Move.toml as it was, of which the metadata keeps a copy."""
    try:
        metadata = folders.saved_metadata(build)
        text = gzip.decompress(metadata.manifest).decode() if metadata else ""
        return Manifest.parse(text, folders.package_of(build)) if text else None
    except (InputError, OSError, EOFError, ValueError, zlib.error):
        return None


def _edited_manifest(package: Manifest, build: Path, info: BuildInfo) -> Iterator[str]:
    if package.name not in ("", info.name):
        yield f"the name in {MANIFEST} has changed"
    yield from _edited_addresses(package, info, MANIFEST)
    for name, address in package.addresses("dev-addresses").items():
        if info.flags.dev and info.addresses.get(name) != address:
            yield f"the address {name} in {MANIFEST} has changed"
    if (before := _compiled_manifest(build)) is None:
        return
    if before.policy != package.policy:
        yield f"the upgrade_policy in {MANIFEST} has changed"
    old, new = ({d.name: d for d in m.dependencies(info.flags.dev)} for m in (before, package))
    for name in sorted(old.keys() | new.keys()):
        # One that is or was local is judged by its sources, wherever it now is.
        is_local = name in old and name in new and (old[name].local or new[name].local)
        if not is_local and old.get(name) != new.get(name):
            yield f"the dependency {name} in {MANIFEST} has changed"


def _edited_dependencies(package: Manifest, build: Path, info: BuildInfo) -> Iterator[str]:
    graph = package.graph(info.flags.dev)
    local = {d.folder for each in graph for d in each.dependencies(info.flags.dev) if d.local}
    for used in graph[:-1]:
        copies = folders.compiled_in(build / "sources" / "dependencies" / used.name, "*.move")
        if used.folder not in local or not copies or not (sources := used.sources(info.flags.dev)):
            continue
        written = set(map(_text, sources))
        for copy in copies:
            if _text(copy) not in written:
                yield f"the module {copy.stem} of its dependency {used.name} has changed"
        yield from _edited_addresses(used, info, str(used.folder / MANIFEST))


def edits(build: Path) -> Iterator[str]:
    """A build that has been moved away from its package is taken as it is.

    Where the digest differs, we look for the edit. One that cannot change the bytecode, as to line
    ends or to a comment in Move.toml, is passed over. The digest leaves out the dependencies.
    """
    folder, info = folders.package_of(build), folders.read_info(build)
    if not has_manifest(folder) or not (folder / "sources").is_dir():
        return
    package = Manifest.read(folder)
    paths = [*package.sources(info.flags.dev), folder / MANIFEST]
    if source_digest(map(read_bytes, paths)) != info.source_digest:
        yield from _edited_sources(package, build, info)
        yield from _edited_manifest(package, build, info)
    yield from _edited_dependencies(package, build, info)
