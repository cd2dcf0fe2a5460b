"""The maps and sources that a chain has been given, and what they say of each module."""

import contextlib
import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path

import attrs

from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.module import SCRIPT, Module, read_module, read_script
from move_emu.engines.bytecode.sources import builds, lines, variables
from move_emu.engines.bytecode.sources.builds import Build
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.engines.bytecode.sources.lines import Lines, Origin
from move_emu.engines.bytecode.sources.maps import SourceMap, Span, read_map
from move_emu.engines.bytecode.sources.published import Published
from move_emu.engines.bytecode.sources.saved import RestoredBuild
from move_emu.move import outline
from move_emu.move.bcs import BcsError
from move_emu.vm.saved_builds import SavedBuild, Unit

_REMEDY = "Run `aptos move compile` again."


@attrs.frozen(eq=False, slots=False)
class ModuleSource:
    """What is known of where one module, or script, came from."""

    module: Module
    build: Build | Published | None = None
    unit: Unit | None = None
    map: SourceMap | None = None
    file: SourceFile | None = None
    note: str = ""
    """Why a map or a source that should be there is not used."""
    _origins: dict[str, list[Origin]] = attrs.field(factory=dict, init=False)

    @property
    def name(self) -> str:
        """Without an address. A script has that of its file."""
        return self.unit.path.stem if self.unit else self.module.id[1].strip("<>")

    @functools.cached_property
    def built_digest(self) -> bytes:
        """Of its bytecode as the build has it, which may lack the metadata that it has here."""
        return hashlib.sha3_256(self.unit.code).digest() if self.unit else self.module.digest

    def _declaration(self, function: str) -> int | None:
        """Where a source that has no map names the function."""
        if self.map or not self.file:
            return None
        return outline.declaration(self.file.bare, self.module.id[1], function)

    def heading(self, member: str) -> Lines | None:
        """The line that names a function, or else a struct."""
        if self.file and (position := self._declaration(member)) is not None:
            return lines.line_at(self.file, position)
        if not (self.build and self.map):
            return None
        if function := self.module.functions.get(member):
            span: Span | None = self.map.functions[function.index].definition
        else:
            span = self.map.structs.get(list(self.module.structs).index(member))
        file = span and self.build.file(span.file)
        return lines.line_at(file, span.start) if span and file else None

    def origins(self, function: str) -> list[Origin]:
        """By offset. Empty if there is no source for it."""
        if self.build and self.map and function not in self._origins:
            definition = self.module.functions[function]
            mapped = self.map.functions[definition.index]
            self._origins[function] = lines.origins(
                self.module, definition, mapped, self.build.file
            )
        return self._origins.get(function, [])

    def variables(self, function: str, parameters: tuple[str, ...]) -> variables.Variables:
        """`parameters` are names from elsewhere, for code that has no map."""
        definition = self.module.functions[function]
        if not (self.map and definition.code):
            return variables.unnamed(definition, parameters)
        mapped = self.map.functions[definition.index]
        file = self.build and self.build.file(mapped.definition.file)
        body = range(mapped.definition.start, 1 << 30)
        if file and not lines.is_lambda(function):
            body = outline.body(file.bare, body.start)
        return variables.named(definition, mapped, self.origins(function), body)

    def counted_on(self, origin: Origin) -> Lines:
        """Inlined code counts on its own line, unless a package took it from a dependency."""
        if not (origin.inline and self.build):
            return origin.own
        is_borrowed = self.build.owns(origin.own.file) and not self.build.owns(origin.inline.file)
        return origin.own if is_borrowed else origin.inline

    def parameter_names(self, function: str) -> tuple[str, ...]:
        """Empty if they are not known, or if two are alike, as `_` may be."""
        definition, names = self.module.functions[function], tuple[str, ...]()
        if self.map:
            names = self.map.functions[definition.index].parameters
        elif self.file and (position := self._declaration(function)) is not None:
            names = outline.parameters(self.file.bare, position)
        return names if len(set(names)) == len(names) == len(definition.handle.parameters) else ()


def _misplaced(module: Module, map_: SourceMap, file: SourceFile) -> str | None:
    """Why the source shows that the map is not that of `module`."""
    for name, function in module.functions.items():
        definition, _, code, _ = map_.functions[function.index]
        spans = definition, *code.values()
        if any(span.end > len(file.data) for span in spans if span.file == map_.definition.file):
            return f"it puts {name} past the end of {file.path.name}"
        is_written = not (module.id == SCRIPT or lines.is_lambda(name) or lines.is_generated(name))
        if is_written and name.encode() not in file[definition]:
            return f"it puts {name} where {file.path.name} has something else"
    return None


def _read(module: Module, build: Build, unit: Unit) -> ModuleSource:
    def unmapped(problem: str) -> ModuleSource:
        return ModuleSource(module, build, unit, note=f"{unit.map_path} {problem} {_REMEDY}")

    if unit.map is None:
        return unmapped("cannot be read.")
    try:
        map_ = read_map(unit.map)
    except BcsError as error:
        return unmapped(f"is damaged: {error}")
    file = build.file(map_.definition.file)
    if reason := map_.mismatch(module) or (file and _misplaced(module, map_, file)):
        return unmapped(f"is not the map of {module}: {reason}.")
    note = "" if file else f"No file has the source that {unit.path} was compiled from. {_REMEDY}"
    return ModuleSource(module, build, unit, map_, file, note)


def _read_published(module: Module, package: Published) -> ModuleSource:
    if not (file := package.source(module)):
        return ModuleSource(module)
    with contextlib.suppress(BcsError):
        map_ = read_map(package.map(module))
        is_its_own = map_.definition.file == file.hash and not map_.mismatch(module)
        if is_its_own and not _misplaced(module, map_, file):
            return ModuleSource(module, package, None, map_, file)
    note = f"The chain has no map of {file.path.name}, so its lines are where functions begin."
    return ModuleSource(module, package, file=file, note=note)


class Sources:
    """A map is used only for the very bytecode that it was built with."""

    def __init__(self) -> None:
        self.builds: list[Build] = []
        """The latest first."""
        self._known: dict[bytes, ModuleSource] = {}
        self._published: dict[bytes, Published] = {}
        """By the digests of modules. A build comes before it."""

    def add_published(self, package: Published, modules: Iterable[Module]) -> None:
        self._published |= dict.fromkeys((module.digest for module in modules), package)
        self._known.clear()

    def add(self, path: Path) -> bool:
        """Take in each build at `path`, and say whether there was one."""
        found = [Build(folder) for folder in builds.folders(path)]
        for build in found:
            self.include(build)
        return bool(found)

    def add_saved(self, saved: Iterable[SavedBuild]) -> None:
        held = [build.units.keys() for build in self.builds]
        restored = map(RestoredBuild, saved)
        self.builds += [build for build in restored if build.units.keys() not in held]
        self._known.clear()

    def include(self, build: Build) -> None:
        others = (b for b in self.builds if (b.folder, b.units) != (build.folder, build.units))
        self.builds = [build, *others]
        self._known.clear()

    def own_modules(self) -> list[Module]:
        """The modules and scripts of the packages themselves, and not of their dependencies."""
        modules = []
        for code, unit in {c: u for b in self.builds for c, u in b.units.items()}.items():
            read = read_script if unit.path.parent.name == builds.SCRIPTS else read_module
            with contextlib.suppress(MalformedCodeError):  # No chain can have run it.
                (module := read(code, str(unit.path))).check()
                modules.append(module)
        return modules

    def of(self, module: Module) -> ModuleSource:
        if module.digest not in self._known:
            self._known[module.digest] = self._find(module)
        return self._known[module.digest]

    def _find(self, module: Module) -> ModuleSource:
        owners_first = sorted(self.builds, key=lambda build: module.data not in build.units)
        found = []
        for build in owners_first:
            if unit := build.unit(module):
                found.append(_read(module, build, unit))
                if found[-1].file:
                    return found[-1]
        if package := self._published.get(module.digest):
            source = _read_published(module, package)
            if source.map or (source.file and not any(each.map for each in found)):
                return source
        if found:
            return found[0]
        notes = (build.mismatch(module) for build in self.builds)
        return ModuleSource(module, note=next(filter(None, notes), ""))
