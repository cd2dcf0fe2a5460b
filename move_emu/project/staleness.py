"""Tells whether a package has been edited since it was compiled."""

import codecs
import hashlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.project import folders
from move_emu.project.folders import MANIFEST, BuildInfo, read_bytes

_NOT_CODE = re.compile(rb'//[^\n]*|/\*.*?\*/|"(?:[^"\\]|\\.)*"', re.S)
_UNIT = re.compile(rb"((?:#\[[^\]]*\]\s*)*)\b(?:module\s+(?:\w+\s*::\s*)?\w+|script)\s*\{")


def source_digest(contents: Iterable[bytes]) -> str:
    """As the compiler finds it, from the manifest and each source file."""
    hashes = sorted(hashlib.sha256(data).hexdigest().upper() for data in contents)
    return hashlib.sha256("".join(hashes).encode()).hexdigest().upper()


def _text(data: bytes) -> bytes:
    """Git and editors change line ends, and the bytecode stays the same."""
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")


def _is_compiled(source: bytes) -> bool:
    """Specifications, and modules for tests or proofs alone, leave nothing in a build."""
    units = _UNIT.finditer(_NOT_CODE.sub(b" ", source))
    return any(not re.search(rb"test_only|verify_only|\btest\b", unit[1]) for unit in units)


def _edited_sources(package: Path, build: Path, sources: dict[Path, bytes]) -> Iterator[str]:
    copies = {_text(read_bytes(path)): path for path in sorted(build.glob("sources/*.move"))}
    written = {_text(data): path for path, data in sources.items()}
    if not copies:
        yield "its sources have changed"
    for text, path in written.items():
        if text not in copies and _is_compiled(text):
            yield f"{path.relative_to(package)} has changed"
    yield from (f"the source of {p.stem} is gone" for t, p in copies.items() if t not in written)


def _edited_manifest(package: Path, info: BuildInfo) -> Iterator[str]:
    if folders.manifest(package, "package").get("name", info.name) != info.name:
        yield f"the name in {MANIFEST} has changed"
    for name, text in folders.manifest(package, "addresses").items():
        is_hex = isinstance(text, str) and re.fullmatch(r"0x[0-9a-fA-F]{1,64}", text)
        if is_hex and info.addresses.get(name) != Address.parse(text):
            yield f"the address {name} in {MANIFEST} has changed"


def check_fresh(build: Path, info: BuildInfo) -> None:
    """A build that has been moved away from its package is taken as it is.

    Where the digest differs, we look for the edit. One that cannot change the bytecode, as to line
    ends or to a comment in Move.toml, is passed over.
    """
    package = folders.package_of(build)
    command = folders.compile_command(package)
    if info.test_mode:
        raise InputError(f"{build} was built for tests, so no chain would take it. Run {command}.")
    if not (package / MANIFEST).is_file() or not (package / "sources").is_dir():
        return
    places = ("sources", "scripts", *("examples", "tests") * info.dev_mode)
    paths = sorted(path for place in places for path in (package / place).rglob("*.move"))
    sources = {path: read_bytes(path) for path in paths if path.is_file()}
    if source_digest([*sources.values(), read_bytes(package / MANIFEST)]) == info.source_digest:
        return
    for edit in (*_edited_sources(package, build, sources), *_edited_manifest(package, info)):
        raise InputError(f"the build of {package} is stale: {edit}. Run {command}.")
