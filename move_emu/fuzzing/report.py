"""What a run found, as data and as text."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from move_emu import coverage
from move_emu.chain import OCTAS_PER_APT
from move_emu.display import columns, reports
from move_emu.fuzzing import calls, corpus, writing
from move_emu.fuzzing.calls import Calls
from move_emu.fuzzing.campaign import Campaign
from move_emu.fuzzing.growth import Growth
from move_emu.fuzzing.judging import Tally
from move_emu.fuzzing.target import INVARIANT
from move_emu.fuzzing.tasks import Lab
from move_emu.vm.stack import short_path

_FAILURES = 2
"""How many of a function's commonest failures the table shows."""
_SHOWN = 24
"""The most statements of a finding that are printed."""


@attrs.define
class Example:
    """A sequence of calls, as the statements of a scenario."""

    statements: Sequence[str]
    calls: int
    gas_used: int
    """Of the last call."""
    trace: str = attrs.field(default="", repr=False)
    path: Path | None = None
    """Of the scenario that the command saved."""

    @property
    def text(self) -> str:
        return "".join(f"{statement}\n" for statement in self.statements)


def _example(lab: Lab, sequence: Calls, traced: bool = False) -> Example:
    bench = lab.bench
    bench.reset()
    bench.go_to(sequence[:-1])
    steps, trace = list(bench.steps), ""
    if traced and sequence and not sequence[-1].is_wait:
        trace = str(bench.chain.execute(bench.transaction(sequence[-1]), commit=False).trace())
    steps += map(bench.add, sequence[-1:])
    gas_used = steps[-1].receipt.gas_used if steps and steps[-1].receipt else 0
    return Example(writing.statements(lab.target, steps), calls.count(sequence), gas_used, trace)


def _coverage(lab: Lab, campaign: Campaign) -> coverage.Report:
    """Every branch that was ever taken has its sequence, so running those again covers as much."""
    bench, own = lab.bench, {(module.address, module.name) for module in lab.target.modules}
    counter = coverage.Coverage(bench.chain)
    counter.leave_out(
        lambda module, name: module not in own or name.startswith((INVARIANT, "init_module"))
    )
    reached = (record for feat, record in campaign.corpus.items() if feat.kind == "branch")
    bench.reset(list(lab.target.invariants))
    for sequence in corpus.sequences(reached):
        bench.go_to(sequence)
    counter.unfollow(bench.chain)
    return counter.report()


@attrs.define(repr=False)
class Report:
    calls: int
    seconds: float
    seed: int
    invariants: Sequence[str]
    """All that were checked."""
    findings: Mapping[str, Example]
    """By the invariant that is broken, or on request by a fault."""
    faults: Sequence[str]
    """The failures that were no abort, each with its function."""
    costliest: Mapping[str, Example]
    growing: Sequence[Growth]
    tallies: Mapping[str, Tally]
    coverage: coverage.Report
    notes: Sequence[str]
    set_up: str
    """The statements of a scenario that come before those of each example."""

    def check(self) -> "Report":
        """Raise AssertionError if there is a finding."""
        __tracebackhide__ = True
        if self.findings:
            raise AssertionError("\n".join([*self._findings(), f"The seed was {self.seed}."]))
        return self

    def _findings(self) -> Iterator[str]:
        for name, found in self.findings.items():
            verb = "happens" if name in self.faults else "is broken"
            yield f"{name} {verb} after {reports.counted(found.calls, 'call')}:"
            left_out = len(found.statements) - _SHOWN
            yield from [f"  ({left_out} earlier statements)"] if left_out > 0 else []
            yield from (f"  {statement}" for statement in found.statements[-_SHOWN:])
            if found.trace:
                yield from ("", *(f"  {line}" for line in found.trace.splitlines()))
            yield from [f"  Saved in {short_path(found.path)}", ""] if found.path else [""]

    def _table(self) -> str:
        rows = []
        for name, tally in self.tallies.items():
            commonest = tally.failures.most_common(_FAILURES)
            failures = ", ".join(f"{reason} {count:,}" for reason, count in commonest)
            most = f"{self.costliest[name].gas_used:,}" if name in self.costliest else "-"
            rows.append([name, f"{tally.calls:,}", f"{tally.successes:,}", most, failures])
        headings = "Function", "Calls", "Successes", "Most gas", "Commonest failures"
        return columns.align(headings, rows, range(1, 4))

    def _growths(self) -> Iterator[str]:
        for each in self.growing:
            text = (
                f"{each.function} grows by {each.gas_per_call:,.2f} gas with each call of "
                f"{each.cause}. It would pass {each.limit} after about {each.calls:,} of them, "
                f"which cost {each.cost / OCTAS_PER_APT:,.2f} APT."
            )
            yield from reports.wrap(text, reports.WIDTH, "", "  ")

    def _summary(self) -> str:
        broken = sum(name in self.invariants for name in self.findings)
        verdict = (
            f"{broken or 'none'} of {reports.counted(len(self.invariants), 'invariant')} broken"
        )
        if not self.invariants:
            verdict = f"there is no function {INVARIANT}* to check"
        pace = f"{self.seconds:,.0f} s, with the seed {self.seed}"
        return f"{reports.counted(self.calls, 'call')} in {pace}: {verdict}."

    def __str__(self) -> str:
        faults = [f"  {fault}" for fault in self.faults if fault not in self.findings]
        sections = (
            self._table(),
            self.coverage.text(),
            "\n".join(["Failures that are no abort:", *faults] if faults else []),
            "\n".join(self._growths()),
            "\n".join(self._findings()).rstrip(),
            "\n".join(f"note: {note}" for note in self.notes),
            self._summary(),
        )
        return "\n\n".join(filter(None, sections))

    def __repr__(self) -> str:
        return f"<Report: {self._summary()}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "calls": self.calls,
            "seed": self.seed,
            "findings": [
                {"invariant": name, "calls": found.calls, "scenario": _path(found)}
                for name, found in self.findings.items()
            ],
            "costliest": {
                name: {"gas_used": found.gas_used, "scenario": _path(found)}
                for name, found in self.costliest.items()
            },
            "growing": [growth._asdict() for growth in self.growing],
            "faults": self.faults,
            "functions": {name: attrs.asdict(tally) for name, tally in self.tallies.items()},
            "notes": self.notes,
        }


def _path(example: Example) -> str | None:
    return str(example.path) if example.path else None


def of(campaign: Campaign, searched: Lab, plain: Lab, set_up: str) -> Report:
    """`plain` differs from `searched` where that runs a build for tests, which costs other gas."""
    target = searched.target
    plain.begin(seed="")
    faults = campaign.records("fault")
    found = dict.fromkeys(searched.bench.broken_at_start, Calls())
    found |= {name: record.calls for name, record in campaign.records("broken").items()}
    found |= {name: record.calls for name, record in faults.items() if target.choices.faults}
    notes = [*target.notes]
    if not campaign.is_studied:
        notes.append("The run ended before the growth of every function's gas was measured.")
    return Report(
        campaign.calls,
        campaign.seconds,
        campaign.seed,
        list(target.invariants),
        {name: _example(plain, sequence, traced=True) for name, sequence in found.items()},
        list(faults),
        {name: _example(plain, record.calls) for name, record in campaign.records("gas").items()},
        sorted(campaign.growths, key=lambda growth: growth.calls),
        {entry.name: campaign.tallies.get(entry.name, Tally()) for entry in target.entries},
        _coverage(plain, campaign),
        notes,
        set_up,
    )
