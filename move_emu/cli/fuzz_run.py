"""Runs the fuzzer for the command: it shows progress, and keeps the corpus and the scenarios."""

import contextlib
import functools
import json
import re
import shlex
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import attrs
import typer

from move_emu.cli.fuzz_start import Start
from move_emu.display.reports import printable
from move_emu.formats import files
from move_emu.fuzzing import corpus, report, tasks, writing
from move_emu.fuzzing.campaign import Campaign, Workers
from move_emu.fuzzing.report import Example, Report
from move_emu.fuzzing.target import Target
from move_emu.move.tags import TypeTag
from move_emu.support import parallel
from move_emu.vm.stack import short_path

_CORPUS = "corpus.jsonl"
_SAVING, _LOGGING = 30, 10
"""The seconds between two saves of the corpus, and between two lines of progress in a log."""


class Plan(NamedTuple):
    seed: int
    seconds: float | None
    calls: int | None
    jobs: int
    scheduler: str | None
    reads_corpus: bool
    keeps_corpus: bool
    """Whether what earlier runs saved stays, even if this one does not go on from it."""


@contextlib.contextmanager
def folder_for(package: str, out: Path | None) -> Iterator[Path]:
    """If the block fails, the folders that were made for it are taken away again."""
    name = re.sub(r"[^\w.-]", "_", Path(package).resolve().stem)[:66]
    folder = (out or Path("fuzz", name)).absolute()
    new = [each for each in (folder, *folder.parents) if not each.exists()]
    files.make_folder(folder)
    try:
        yield folder
    except BaseException:
        for each in new:
            with contextlib.suppress(OSError):
                each.rmdir()
        raise


def _workers(start: Start, plan: Plan) -> Workers:
    perform = functools.partial(tasks.perform, start)
    if plan.scheduler:
        return functools.partial(parallel.map_ordered, perform, scheduler=plan.scheduler)
    return functools.partial(parallel.map_on_cores, perform, jobs=plan.jobs)


class _Progress:
    """A line that is written over on a terminal, and now and then a new one elsewhere."""

    def __init__(self, campaign: Campaign) -> None:
        self._campaign, self._on_terminal = campaign, sys.stderr.isatty()
        self._due = campaign.seconds + _LOGGING
        self._announced: set[str] = set()

    def clear(self) -> None:
        if self._on_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def show(self) -> None:
        campaign, broken = self._campaign, self._campaign.records("broken")
        seconds, calls = campaign.seconds, campaign.calls
        self.clear()
        for name in [name for name in broken if name not in self._announced]:
            print(f"{name} is broken, after {seconds:.0f} s.", file=sys.stderr)
            self._announced.add(name)
        branches = len({feat.subject for feat in campaign.corpus if feat.kind == "branch"})
        line = (
            f"{seconds:.0f} s: {calls:,} calls, {calls / seconds:,.0f} a second, "
            f"{branches:,} branches taken, {len(broken)} broken"
        )
        if self._on_terminal:
            print(line, end="", file=sys.stderr, flush=True)
        elif seconds >= self._due:
            self._due = seconds + _LOGGING
            print(line, file=sys.stderr, flush=True)


def _check_of(start: Start, target: Target, invariant: TypeTag) -> list[str]:
    """The statements that fail if it is broken."""
    module = target.chain.program.module_at(invariant.address, invariant.module)
    call = f"{writing.path_of(target, invariant)}()"
    if module and module.functions[invariant.name].is_view:
        return [*start.use_tests, f"expect {call}"]
    return [*start.use_tests, f"call {call}", "expect result"]


def _save_scenarios(found: Report, start: Start, target: Target, options: list[str]) -> None:
    def save(path: Path, example: Example, about: str, ending: list[str]) -> None:
        example.path = path
        command = shlex.join(["move-emu", "run", short_path(path), *options])
        trace = ["", "# The last call:", *(f"# {line}" for line in example.trace.splitlines())]
        lines = f"# {about}", f"# {printable(command)}", start.text, *example.statements, *ending
        with files.write_atomically(path) as file:
            file.writelines(f"{line}\n" for line in (*lines, *(trace if example.trace else ())))

    def file_name(name: str) -> str:
        return re.sub(r"\W+", "-", name) + ".scenario"

    for name, example in found.findings.items():
        invariant = target.invariants.get(name)
        ending = _check_of(start, target, invariant) if isinstance(invariant, TypeTag) else []
        about = f"It breaks {name}." if invariant else f"It ends in {name}."
        save(start.folder / file_name(name), example, about, ending)
    for name, example in found.costliest.items():
        about, most = f"The costliest call of {name}.", f"expect gas_used <= {example.gas_used:_}"
        save(start.folder / file_name(f"costliest {name}"), example, about, [most])


def _words(options: Mapping[str, object]) -> list[str]:
    listed = {
        flag: v if isinstance(v, list) else [v] for flag, v in options.items() if v is not None
    }
    return [word for flag, values in listed.items() for v in values for word in (flag, str(v))]


def run(start: Start, plan: Plan, options: Mapping[str, object], as_json: bool) -> None:
    """`options` are those that `move-emu run` needs to start from the same chain."""
    path = start.folder / _CORPUS
    earlier = list(corpus.load(path)) if plan.keeps_corpus and path.exists() else []
    campaign = Campaign(plan.seed, plan.seconds, plan.calls, earlier if plan.reads_corpus else ())
    progress, saved_at = _Progress(campaign), time.monotonic()

    def save_corpus() -> None:
        unread = [] if plan.reads_corpus else earlier
        corpus.save(path, dict.fromkeys([*campaign.sequences(), *unread]))

    def on_progress() -> None:
        nonlocal saved_at
        progress.show()
        if time.monotonic() > saved_at + _SAVING:
            save_corpus()
            saved_at = time.monotonic()

    try:
        campaign.run(_workers(start, plan), on_progress)
    except KeyboardInterrupt:
        tasks.lab_of.cache_clear()  # Its chain may have been stopped halfway through a change.
    finally:
        progress.clear()
        save_corpus()
    searched, plain = tasks.lab_of(start), tasks.lab_of(attrs.evolve(start, tests=None))
    with plain.target.chain.debug.muted():
        found = report.of(campaign, searched, plain, start.text)
    _save_scenarios(found, start, searched.target, _words(options))
    print(json.dumps(found.to_json(), indent=2) if as_json else found)
    if found.findings:
        raise typer.Exit(1)
