"""Reads Move.toml, and follows it to the packages that a package depends on."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.move.address import Address

MANIFEST = "Move.toml"
UNASSIGNED = "_"
"""Stands for an address that is only given when the package is compiled."""


def _download(place: Mapping[str, Any], name: str) -> Path:
    """Where the compiler keeps a dependency that comes from Git, or from a node."""
    home = Path(os.environ.get("MOVE_HOME") or Path.home() / ".move")
    origin = re.sub(r"[/:.@]", "_", str(place.get("git") or place.get("aptos")))
    if "git" not in place:
        return home / f"{origin}_{place.get('address')}_{name}"
    revision = str(place.get("rev")).replace("/", "__")
    return home / f"{origin}_{revision}" / str(place.get("subdir", ""))


@attrs.frozen
class Dependency:
    name: str
    folder: Path
    """It need not exist."""
    local: str | None
    """Its path as the manifest writes it, or None if the compiler downloads it."""


@attrs.frozen(eq=False)
class Manifest:
    folder: Path
    tables: Mapping[str, Any]

    @classmethod
    def parse(cls, text: str, folder: Path) -> "Manifest":
        try:
            return cls(folder, tomllib.loads(text.removeprefix("\ufeff")))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{folder / MANIFEST}: not valid TOML: {error}.") from None

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """It is empty if the folder has none."""
        text = files.read_text(folder / MANIFEST) if has_manifest(folder) else ""
        return cls.parse(text, folder)

    def table(self, name: str) -> Mapping[str, Any]:
        found = self.tables.get(name)
        return found if isinstance(found, dict) else {}

    @property
    def name(self) -> str:
        return str(self.table("package").get("name", ""))

    @property
    def policy(self) -> str:
        return str(self.table("package").get("upgrade_policy", "compatible"))

    def addresses(self, table: str = "addresses") -> dict[str, Address | None]:
        """None for one that is unassigned."""
        found: dict[str, Address | None] = {}
        for name, text in self.table(table).items():
            try:
                found[name] = None if text == UNASSIGNED else Address.parse(text)
            except InputError as error:
                raise InputError(f"{self.folder / MANIFEST}: {name}: {error}") from None
        return found

    def dependencies(self, dev: bool = False) -> Iterator[Dependency]:
        listed = {**self.table("dependencies"), **(self.table("dev-dependencies") if dev else {})}
        for name, place in listed.items():
            if not isinstance(place, dict):
                raise InputError(f"{self.folder / MANIFEST}: give the dependency {name} a place.")
            local = str(place["local"]) if "local" in place else None
            folder = _download(place, name) if local is None else self.folder / local
            if "\0" in str(folder):
                raise InputError(f"{self.folder / MANIFEST}: the path of {name} is not valid.")
            yield Dependency(name, Path(os.path.realpath(folder)), local)

    def graph(self, dev: bool = False) -> list["Manifest"]:
        """Every package on disk that this needs, each after those that it uses. This comes last."""
        seen, found = {self.folder.resolve()}, []

        def visit(manifest: Manifest) -> None:
            for dependency in manifest.dependencies(dev):
                if dependency.folder not in seen and has_manifest(dependency.folder):
                    seen.add(dependency.folder)
                    visit(Manifest.read(dependency.folder))
            found.append(manifest)

        visit(self)
        return found

    def sources(self, dev: bool = False) -> list[Path]:
        """The files that the compiler reads. Like it, this follows links."""
        places = ("sources", "scripts", "examples", "tests") if dev else ("sources", "scripts")
        walks = (os.walk(self.folder / place, followlinks=True) for place in places)
        paths = (Path(inner, name) for walk in walks for inner, _, names in walk for name in names)
        return sorted(path for path in paths if path.suffix == ".move" and path.is_file())

    def bytecode(self) -> list[Path]:
        """A package with no sources is given as the compiled modules in its `build`."""
        return [] if self.sources() else sorted(self.folder.glob("build/**/*.mv"))


def has_manifest(folder: Path) -> bool:
    return os.path.isfile(folder / MANIFEST)  # noqa: PTH113 - Unlike Path's, it takes any name.


def find_manifest(path: Path) -> Path | None:
    """The folder of the package that `path` is in, if it is in one."""
    path = path.resolve()
    return next(filter(has_manifest, (path, *path.parents)), None)
