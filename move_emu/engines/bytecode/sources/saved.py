"""A build, to and from what a state file keeps of it."""

from move_emu.engines.bytecode.sources.builds import Build, home_of
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.vm.saved_builds import SavedBuild


def save(build: Build) -> SavedBuild:
    """With just the sources that its maps name, which they do by their hashes."""
    units = list(build.units.values())
    maps = b"".join(unit.map or b"" for unit in units)
    sources = {file.path: file.data for file in build._files.values() if file.hash in maps}
    return SavedBuild(build.folder, units, dict(sorted(sources.items())))


class RestoredBuild(Build):
    """Only its dependencies are looked for in its folder, which may have changed or gone."""

    def __init__(self, saved: SavedBuild) -> None:
        self.folder = saved.folder
        self._package = home_of(saved.folder)
        self.units = {unit.code: unit for unit in saved.units}
        files = (SourceFile(path, data) for path, data in saved.sources.items())
        self._files = {file.hash: file for file in files}
