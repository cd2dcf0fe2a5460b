"""Finds maps and sources in the folder `build/<Package>` that the compiler leaves."""

import codecs
import functools
import os
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.module import SCRIPT, Module, read_module
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.vm.saved_builds import Unit

MODULES, SCRIPTS, MAPS = "bytecode_modules", "bytecode_scripts", "source_maps"
PACKAGE_LINK = "package-path"
"""Beside a `build` that is kept apart from its package, a file that says where that is."""


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def home_of(build: Path) -> Path:
    """The folder of the package that `build/<Package>` was compiled from."""
    folder = build.absolute().parent.parent
    link = _read(folder / PACKAGE_LINK)
    return Path(os.fsdecode(link)) if link else folder


def _id(unit: Unit) -> ModuleId | None:
    try:
        return read_module(unit.code, str(unit.path)).id
    except MalformedCodeError:
        return None


def _spellings(data: bytes) -> set[bytes]:
    """As it may have been when it was compiled: Git and editors change line ends, and no line."""
    plain = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    return {data, plain, plain.replace(b"\n", b"\r\n")}


def _by_hash(paths: Iterable[Path]) -> dict[bytes, SourceFile]:
    """Of files with the same contents, the first."""
    read = ((path, data) for path in paths if (data := _read(path)) is not None)
    files = [SourceFile(path, spelling) for path, data in read for spelling in _spellings(data)]
    return {file.hash: file for file in reversed(files)}


def _written(package: Path) -> Iterator[Path]:
    """The files that a package's author edits."""
    for folder in ("sources", "scripts", "tests"):
        yield from sorted((package / folder).rglob("*.move"))


def _local_dependencies(package: Path) -> list[Path]:
    try:
        listed = tomllib.loads((package / "Move.toml").read_text("utf-8"))["dependencies"]
        return [(package / each["local"]).resolve() for each in listed.values() if "local" in each]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []  # The build has its own copies of their sources.


class Build:
    """The package's own files are read at once, since its next compile will replace them.

    Those of its dependencies, which are large, are read when they are first needed.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._package = home_of(folder)
        paths = (
            path for kind in (MODULES, SCRIPTS) for path in sorted(folder.glob(f"{kind}/*.mv"))
        )
        self.units = {unit.code: unit for unit in map(self._unit, paths)}
        """The package's own, by their bytecode."""
        copies = sorted(folder.glob("sources/*.move"))
        self._files = _by_hash([*_written(self._package), *copies])

    def _unit(self, path: Path) -> Unit:
        _, *within = path.relative_to(self.folder).with_suffix(".mvsm").parts
        map_path = self.folder.joinpath(MAPS, *within)
        return Unit(_read(path) or b"", path, map_path, _read(map_path))

    @functools.cached_property
    def _dependencies(self) -> list[Path]:
        return sorted(self.folder.glob("bytecode_*/dependencies/*/*.mv"))

    @functools.cached_property
    def _dependency_files(self) -> dict[bytes, SourceFile]:
        local = (path for each in _local_dependencies(self._package) for path in _written(each))
        return _by_hash([*local, *sorted(self.folder.glob("sources/dependencies/*/*.move"))])

    def unit(self, module: Module) -> Unit | None:
        """The one with the very same bytecode."""
        if module.data in self.units:
            return self.units[module.data]
        if module.id == SCRIPT:
            paths = (path for path in self._dependencies if path.parents[2].name == SCRIPTS)
        else:
            paths = (path for path in self._dependencies if path.stem == module.id[1])
        # Dependencies and tests are built without the Aptos compiler's notes, which a chain needs.
        forms = (
            (module.data,) if module.id == SCRIPT else (module.data, module.with_notes(None).data)
        )
        if forms[-1] in self.units:
            return self.units[forms[-1]]
        return next((unit for unit in map(self._unit, paths) if unit.code in forms), None)

    def mismatch(self, module: Module) -> str:
        """What to say of a module that `unit` does not find, if this has another version of it."""
        named = (unit for unit in self.units.values() if unit.path.stem == module.id[1])
        if any(_id(unit) == module.id for unit in named):
            return f"{self.folder} has other bytecode for {module} than the chain has."
        paths = (path for path in self._dependencies if path.stem == module.id[1])
        if any(_id(self._unit(path)) == module.id for path in paths):
            return f"{self.folder} has other versions of some dependencies than the chain has."
        return ""

    def owns(self, file: SourceFile) -> bool:
        """Whether it is the package's own, and not a dependency's."""
        return file.hash in self._files

    def file(self, hash_: bytes) -> SourceFile | None:
        return self._files.get(hash_) or self._dependency_files.get(hash_)


def folders(path: Path) -> list[Path]:
    """The builds that `path` is part of, or holds."""
    path = path.resolve()
    for parent in (path, *path.parents[:4]):
        is_inside = parent == path or path.relative_to(parent).parts[0] in (MODULES, SCRIPTS)
        if is_inside and (parent / MAPS).is_dir():
            return [parent]
    return sorted(found.parent for found in path.rglob(MAPS)) if path.is_dir() else []
