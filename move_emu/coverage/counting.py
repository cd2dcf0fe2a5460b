"""Counts the runs of each instruction on a chain, and places them in the source."""

import collections
import operator
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from move_emu.chain import Chain
from move_emu.coverage.model import Covered, Spot
from move_emu.coverage.report import Report
from move_emu.engines.bytecode import (
    SCRIPT,
    Build,
    BytecodeProgram,
    Module,
    ModuleId,
    ModuleSource,
    SourceFile,
    Sources,
    is_generated,
    is_lambda,
    opcodes,
)
from move_emu.move.address import is_special
from move_emu.vm.observer import Branch, Observer
from move_emu.vm.program import Program
from move_emu.vm.stack import Code, Place

_ENDS_A_BLOCK = *opcodes.BRANCHES, *opcodes.EXITS
_NO_ARM_MATCHED = 0xCA26CBD9BE0B0001
"""The compiler ends a `match` with this abort, though it has checked that no value gets there."""


class _Counts(NamedTuple):
    calls: int
    runs: list[int]
    jumps: list[int]

    def plus(self, other: "_Counts") -> "_Counts":
        runs = list(map(operator.add, self.runs, other.runs))
        jumps = list(map(operator.add, self.jumps, other.jumps))
        return _Counts(self.calls + other.calls, runs, jumps)


def unreachable(code: Sequence[opcodes.Instruction]) -> set[int]:
    """The offsets of the aborts that end each `match`, and of what only leads to them."""
    found: set[int] = set()
    for offset in reversed(range(len(code) - 1)):
        name, operand, _ = code[offset]
        if (name, operand, code[offset + 1][0]) == ("LdU64", _NO_ARM_MATCHED, "Abort"):
            found |= {offset, offset + 1}
        elif name in ("MoveLoc", "Pop") and offset + 1 in found:
            found.add(offset)
    jumps = (n for n, (name, target, _) in enumerate(code) if name == "Branch" and target in found)
    return found | set(jumps)


def _covered(source: ModuleSource, name: str, counts: _Counts) -> Iterator[Covered]:
    """What one function adds to each file that it has code from."""
    module, origins = source.module, source.origins(name)
    code, title = module.functions[name].code, f"{source.name}::{name}"
    if module.id == SCRIPT:  # Its bytecode calls its one function `main`.
        title = f"script::{source.name}"
    files: dict[SourceFile | None, Covered] = {}

    def count(file: SourceFile | None, spot: Spot, runs: int) -> Covered:
        if file not in files:
            identity = (str(file.path), file.hash) if file else (source.name, module.digest)
            files[file] = Covered(*identity, file is not None, {}, {}, {})
        spots = files[file].spots
        spots[spot] = max(spots.get(spot, 0), runs)
        return files[file]

    if not is_lambda(name):
        file, line, _ = source.heading(name) or (None, 0, 0)
        covered = count(file, ("", line) if file else (name, 0), counts.calls)
        covered.functions[line, title] = counts.calls
    elif source.build and source.file and not (origins and source.build.owns(origins[0].own.file)):
        return  # It was lifted out of a dependency's inline function.
    dead = unreachable(code)
    for offset, ((opcode, target, _), runs) in enumerate(zip(code, counts.runs, strict=True)):
        if offset in dead:
            continue
        file, spot = None, (name, offset)
        if origins:
            own, is_inlined, inline = origin = origins[offset]
            if is_inlined and own.first == own.last:
                count(own.file, ("", own.first), runs)
            if is_inlined and source.counted_on(origin) is not inline:
                continue  # A dependency's branches are not the package's to test.
            file, spot = (inline or own).file, ("", (inline or own).first)
        covered = count(file, spot, runs)
        if opcode in ("BrTrue", "BrFalse") and dead.isdisjoint((target, offset + 1)):
            jumps = counts.jumps[offset]
            covered.ways[spot, title, offset, True] = jumps
            covered.ways[spot, title, offset, False] = min(runs - jumps, counts.runs[offset + 1])
    yield from files.values()


def _runs(code: Sequence[opcodes.Instruction], arrivals: list[int]) -> list[int]:
    """Of each instruction. `arrivals` are those by a branch, less the failures just before it."""
    runs, flow = [], 0
    for (name, _, _), arrived in zip(code, arrivals, strict=True):
        runs.append(flow + arrived)
        flow = 0 if name in _ENDS_A_BLOCK else runs[-1]
    return runs


class Tally(Observer):
    """Counts branches and failures alone, which keeps the fast meter. The rest follows."""

    def __init__(self, note_program: Callable[[Program], None]) -> None:
        self.branches: collections.Counter[Branch] = collections.Counter()
        self.stops: collections.Counter[Place] = collections.Counter()
        self._note_program = note_program
        self._taken: list[Branch] = []
        self._stopped: list[Place] = []
        self.branched = self._taken.append  # type: ignore[assignment,method-assign]
        self.stopped = self._stopped.extend  # type: ignore[assignment,method-assign]

    def began(self, program: Program) -> None:
        self._taken.clear()
        self._stopped.clear()
        self._note_program(program)

    def ended(self) -> None:
        self.branches.update(self._taken)
        if self._stopped:
            self.stops.update(self._stopped)

    def counts(self) -> Iterator[tuple[Module, str, _Counts]]:
        """For each function that ran."""
        ran: dict[tuple[Code, str], list[tuple[Branch, int]]] = collections.defaultdict(list)
        for branch, times in self.branches.items():
            ran[branch.place.module, branch.place.function].append((branch, times))
        stops: dict[tuple[Code, str], list[tuple[int, int]]] = collections.defaultdict(list)
        for place, times in self.stops.items():
            stops[place.module, place.function].append((place.offset, times))
        for (module, name), taken in ran.items():
            assert isinstance(module, Module)
            code = module.functions[name].code
            calls, arrivals, jumps = 0, [0] * len(code), [0] * len(code)
            for (place, way, target), times in taken:
                arrivals[target] += times
                if way == "enters":
                    calls += times
                elif way == "jumps":
                    jumps[place.offset] += times
            for offset, times in stops[module, name]:
                if code[offset][0] not in _ENDS_A_BLOCK:
                    arrivals[offset + 1] -= times
            yield module, name, _Counts(calls, _runs(code, arrivals), jumps)


class Coverage:
    """Counts what each transaction, simulation and view runs on these chains from now on."""

    def __init__(self, *chains: Chain) -> None:
        self._sources = Sources()
        self._tally = Tally(self._add_program)
        self._set_up: list[tuple[Module, str, _Counts]] = []
        """What `init_module` ran outside a transaction, where no observer sees it."""
        self._modules: dict[bytes, Module] = {}
        """Those on the chains, outside the framework."""
        self._seen: weakref.WeakSet[object] = weakref.WeakSet()
        self._set_ups: weakref.WeakKeyDictionary[Program, int] = weakref.WeakKeyDictionary()
        self._builds: object = None
        """The latest list of builds that was taken in. Adding a build makes a new list."""
        self._latest: Chain | None = None
        self._left_out: list[Callable[[ModuleId, str], bool]] = []
        for chain in chains:
            self.follow(chain)

    def follow(self, chain: Chain) -> None:
        self._list_modules()
        self._latest = chain
        chain.watch(self._tally)

    def leave_out(self, is_left_out: Callable[[ModuleId, str], bool]) -> None:
        """Report on no function, given by its module and its name, of which this is true."""
        self._left_out.append(is_left_out)

    def unfollow(self, chain: Chain) -> None:
        chain.unwatch(self._tally)

    def _list_modules(self) -> None:
        if self._latest and isinstance(program := self._latest.program, BytecodeProgram):
            self._add_program(program)
            own = (id_ for id_ in program.loader.ids() if not is_special(id_[0]))
            self._modules |= {m.digest: m for m in map(program.loader.module, own)}

    def _add_program(self, program: Program) -> None:
        if not isinstance(program, BytecodeProgram):
            return
        if program.sources.builds is not self._builds:
            self._builds = program.sources.builds
            self._add_builds([b for b in reversed(program.sources.builds) if b not in self._seen])
        if program.set_up:
            for steps in program.set_up[self._set_ups.get(program, 0) :]:
                for ran in steps.functions.values():
                    counts = _Counts(ran.calls, ran.runs, ran.jumps)
                    self._set_up.append((ran.module, ran.function.handle.name, counts))
            self._set_ups[program] = len(program.set_up)

    def _add_builds(self, builds: list[Build]) -> None:
        for build in builds:
            self._seen.add(build)
            self._sources.include(build)
        if builds:  # One of them may be the framework's own.
            own = self._sources.own_modules()
            self._tally.sees_framework = any(is_special(module.id[0]) for module in own)

    def _counts(self) -> dict[tuple[bytes, str], _Counts]:
        """By a module's digest in its build, and a function's name."""
        totals: dict[tuple[bytes, str], _Counts] = {}
        own = {module.id for module in self._sources.own_modules()}
        for module, name, counts in (*self._set_up, *self._tally.counts()):
            if not is_special(module.id[0]):
                self._modules[module.digest] = module
            elif module.id not in own:
                continue
            key = self._sources.of(module).built_digest, name
            totals[key] = totals[key].plus(counts) if key in totals else counts
        return totals

    def report(self) -> Report:
        """Of the packages whose builds were given. With none, of all code outside the framework."""
        self._list_modules()
        report, sources, totals = Report(), self._sources, self._counts()
        own = sources.own_modules()
        others = (module for module in self._modules.values() if module.id != SCRIPT)
        notes = (sources.of(module).note for module in (*own, *others))
        report.notes.update(dict.fromkeys(filter(None, notes)))
        for module in own or self._modules.values():
            source = sources.of(module)
            for name, function in module.functions.items():
                is_left_out = any(leaves_out(module.id, name) for leaves_out in self._left_out)
                if function.code and not (is_generated(name) or is_left_out):
                    never = _Counts(0, *[[0] * len(function.code)] * 2)
                    counts = totals.get((module.digest, name), never)
                    report.add(_covered(source, name, counts))
        return report
