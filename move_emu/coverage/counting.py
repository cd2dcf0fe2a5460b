"""Counts the runs of each instruction on a chain, and places them in the source."""

import operator
import weakref
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from move_emu.chain import Chain
from move_emu.coverage.model import Covered, Spot
from move_emu.coverage.report import Report
from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.binary.tokens import is_special
from move_emu.engines.bytecode.program import BytecodeProgram
from move_emu.engines.bytecode.runtime.steps import Steps
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.engines.bytecode.sources.library import ModuleSource, Sources
from move_emu.engines.bytecode.sources.lines import is_generated, is_lambda
from move_emu.engines.bytecode.trace import BytecodeTrace
from move_emu.vm.receipt import Result

_NO_ARM_MATCHED = 0xCA26CBD9BE0B0001
"""The compiler ends a `match` with this abort, though it has checked that no value gets there."""


class _Counts(NamedTuple):
    calls: int
    runs: list[int]
    jumps: list[int]


def unreachable(code: Sequence[Instruction]) -> set[int]:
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


class Coverage:
    """Counts what each transaction, simulation and view runs on these chains from now on."""

    def __init__(self, *chains: Chain) -> None:
        self._sources = Sources()
        self._counts: dict[tuple[bytes, str], _Counts] = {}
        """By a module's digest in its build, and a function's name."""
        self._modules: dict[bytes, Module] = {}
        """Those on the chains, outside the framework."""
        self._seen: weakref.WeakSet[object] = weakref.WeakSet()
        self._set_up: weakref.WeakKeyDictionary[BytecodeProgram, int] = weakref.WeakKeyDictionary()
        self._latest: Chain | None = None
        for chain in chains:
            self.follow(chain)

    def follow(self, chain: Chain) -> None:
        self._list_modules()
        self._latest = chain
        chain.follow_steps(self._add_result)

    def _list_modules(self) -> None:
        if self._latest and isinstance(program := self._latest.program, BytecodeProgram):
            self._add_program(program)
            own = (id_ for id_ in program.loader.ids() if not is_special(id_[0]))
            self._modules |= {m.digest: m for m in map(program.loader.module, own)}

    def _add_program(self, program: BytecodeProgram) -> None:
        for build in reversed(program.sources.builds):
            if build not in self._seen:
                self._seen.add(build)
                self._sources.include(build)
        for steps in program.set_up[self._set_up.get(program, 0) :]:
            self._add_steps(steps, program)
        self._set_up[program] = len(program.set_up)

    def _add_result(self, result: Result) -> None:
        if isinstance(trace := result.trace, BytecodeTrace):
            self._add_program(trace.program)
            self._add_steps(trace.steps(), trace.program)

    def _add_steps(self, steps: Steps, program: BytecodeProgram) -> None:
        for ran in steps.functions.values():
            module = ran.module
            if not is_special(module.id[0]):
                self._modules[module.digest] = module
            elif not any(module.data in build.units for build in program.sources.builds):
                continue
            key = program.sources.of(module).built_digest, ran.function.handle.name
            counts = _Counts(ran.calls, ran.runs, ran.jumps)
            if before := self._counts.get(key):
                columns = zip(before[1:], counts[1:], strict=True)
                runs, jumps = (list(map(operator.add, *pair)) for pair in columns)
                counts = _Counts(before.calls + ran.calls, runs, jumps)
            self._counts[key] = counts

    def report(self) -> Report:
        """Of the packages whose builds were given. With none, of all code outside the framework."""
        self._list_modules()
        report, sources = Report(), self._sources
        own = sources.own_modules()
        others = (module for module in self._modules.values() if module.id != SCRIPT)
        notes = (sources.of(module).note for module in (*own, *others))
        report.notes.update(dict.fromkeys(filter(None, notes)))
        for module in own or self._modules.values():
            source = sources.of(module)
            for name, function in module.functions.items():
                if function.code and not is_generated(name):
                    never = _Counts(0, *[[0] * len(function.code)] * 2)
                    counts = self._counts.get((module.digest, name), never)
                    report.add(_covered(source, name, counts))
        return report
