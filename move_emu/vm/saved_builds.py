"""What a state file keeps of a package's build, so that names and lines outlive its folder."""

from pathlib import Path
from typing import NamedTuple


class Unit(NamedTuple):
    """A module or a script, as a build holds it."""

    code: bytes
    path: Path
    map_path: Path
    map: bytes | None


class SavedBuild(NamedTuple):
    """The package's own part. That of its dependencies is large, and is left in `folder`."""

    folder: Path
    units: list[Unit]
    sources: dict[Path, bytes]
