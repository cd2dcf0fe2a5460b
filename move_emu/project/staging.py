"""Copies a package to where the compiler may write, so that the user's `build` is left alone.

`--output-dir` would not do: the compiler saves the metadata beside the sources whatever it says.
Local dependencies keep their relative places, and so Move.toml keeps its text. That matters, as
the text is published with the package, and paid for.
"""

import os
import re
from pathlib import Path

from move_emu.project.flags import Flags
from move_emu.project.folders import read_bytes
from move_emu.project.manifests import MANIFEST, UNASSIGNED, Manifest, has_manifest


def _overridden(manifest: Manifest, flags: Flags) -> dict[tuple[str, str], str]:
    """The compiler takes no other value for an address that a manifest fixes, so those give way."""
    edits = {}
    for table in ("addresses", "dev-addresses") if flags.dev else ("addresses",):
        for name, fixed in manifest.addresses(table).items():
            wanted = flags.named_addresses.get(name)
            if fixed and wanted and wanted != fixed:
                new = UNASSIGNED if table == "addresses" else wanted.short
                edits[name, manifest.table(table)[name]] = new
    return edits


def _edited(text: str, edits: dict[tuple[str, str], str]) -> str:
    for (key, old), new in edits.items():
        written = "|".join(map(re.escape, (old, old.replace("\\", "\\\\"))))
        entry = re.compile(rf"""(\b{re.escape(key)}["']?\s*=\s*)["'](?:{written})["']""")
        text = entry.sub(rf'\1"{new}"', text)
    return text


class Stage:
    """Files by their place under `root`, which mirrors the whole file system."""

    def __init__(self, root: Path, package: Manifest, flags: Flags) -> None:
        self.root, self._flags, self._copied = root, flags, set[Path]()
        self.package = self._mirror(package.folder)
        self._anchor = package.folder.resolve().anchor
        self._copy(package, self.package, ())

    def _mirror(self, folder: Path) -> Path:
        return self.root.joinpath(*folder.resolve().parts[1:])

    def _needs_edits(self, manifest: Manifest) -> bool:
        return any(_overridden(each, self._flags) for each in manifest.graph(self._flags.dev))

    def _copy(self, manifest: Manifest, place: Path, users: tuple[Path, ...]) -> None:
        if place in self._copied or manifest.folder in users:  # The compiler reports a cycle.
            return
        self._copied.add(place)
        edits = _overridden(manifest, self._flags)
        for dependency in manifest.dependencies(self._flags.dev):
            if dependency.local is None or not has_manifest(dependency.folder):
                continue
            used, target = Manifest.read(dependency.folder), place / dependency.local
            target = Path(os.path.normpath(target))
            if Path(dependency.local).is_absolute() and not self._needs_edits(used):
                continue
            if not target.is_relative_to(self.root):
                target = self._mirror(dependency.folder)
                edits["local", dependency.local] = target.as_posix()
            self._copy(used, target, (*users, manifest.folder))
        (place / "sources").mkdir(parents=True, exist_ok=True)
        text = read_bytes(manifest.folder / MANIFEST).decode(errors="surrogateescape")
        (place / MANIFEST).write_bytes(_edited(text, edits).encode(errors="surrogateescape"))
        for path in (*manifest.sources(self._flags.dev), *(manifest.bytecode() if users else ())):
            copy = place / path.relative_to(manifest.folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(read_bytes(path))

    def as_written(self, output: str) -> str:
        """The compiler's words, with the user's files in place of our copies."""
        return output.replace(f"{self.root}{os.sep}", self._anchor)
