"""A diff's findings, for a terminal."""

import json
from collections.abc import Sequence

from move_emu.display import columns, reports
from move_emu.remote.diffs.tally import KINDS, GasChange, Tally
from move_emu.remote.diffs.verdicts import Cause, Verdict

_SHOWN = 20
"""Of fields, and of a table's rows."""
_CAUSES: dict[str, str] = {
    Cause.NOT_A_USERS: "not a user's",
    Cause.MISSING_NATIVE: "for a missing native",
    Cause.NOT_MODELLED: "for rules that are not modelled",
    Cause.NO_PORT: "for want of a port",
    Cause.PRUNED: "pruned",
}


def _left_out(count: int, things: str) -> list[str]:
    """A line that counts those past the first `_SHOWN`, if there are any."""
    return [f"and {count - _SHOWN:,} more {things}, which --json lists"] if count > _SHOWN else []


def _first_fields(lines: Sequence[str]) -> list[str]:
    return [*lines[:_SHOWN], *_left_out(len(lines), "fields")]


def fields(verdict: Verdict) -> list[str]:
    lines = _first_fields(list(map(str, verdict.differences)))
    changes = [
        f"{field}: was {json.dumps(before):.300}, would be {json.dumps(after):.300}"
        for field, before, after in verdict.changes
    ]
    return [reports.printable(f"  {line}") for line in lines + _first_fields(changes)]


def described(verdict: Verdict) -> str:
    changed = f" changes its {', '.join(verdict.changed)}" if verdict.changed else ""
    heading = reports.printable(f"version {verdict.version}: {verdict.subject}{changed}")
    note = [reports.printable(f"  note: {verdict.caveat}")] if verdict.caveat else []
    return "\n".join([heading, *fields(verdict), *note])


def _skips(tally: Tally) -> list[str]:
    rows = [
        (f"{count:,}", subject, reports.shorten(tally.reasons[subject], 100))
        for subject, count in tally.skipped.most_common(_SHOWN)
    ]
    causes = ", ".join(f"{count:,} {_CAUSES[cause]}" for cause, count in tally.causes.most_common())
    table = columns.align(["skipped", "function or kind", "why"], rows, right=[0])
    return [table, f"Skipped: {causes}."]


def _gas_row(function: str, gas: GasChange) -> tuple[str, ...]:
    change = gas.after - gas.before
    share = f"{change / gas.before:+.1%}" if gas.before else ""
    return f"{gas.calls:,}", f"{gas.before:,}", f"{gas.after:,}", f"{change:+,}", share, function


def _what_if(tally: Tally) -> list[str]:
    rows = [_gas_row(function, gas) for function, gas in tally.gas_changes() if gas.changed]
    headings = "calls", "gas was", "would be", "change", "", "function"
    lines = [columns.align(headings, rows[:_SHOWN], right=range(5))] if rows else []
    lines += _left_out(len(rows), "functions")
    kinds = ", ".join(f"{tally.kinds[kind]:,} in {kind}" for kind in KINDS)
    repriced = sum(gas.changed for gas in tally.gas.values())
    lines.append(f"What if: {tally.changed:,} would change ({kinds}). Gas changes in {repriced:,}.")
    if tally.mismatched:
        lines.append(f"Even with nothing replaced, {tally.mismatched:,} differ from the chain.")
    return lines


def summary(tally: Tally, missing: int) -> str:
    lines = _skips(tally) if tally.skipped else []
    lines += _what_if(tally) if tally.is_what_if else []
    if missing:
        lines.append(f"The node did not list {missing:,} of the versions.")
    lines.append(f"Requests to the node: {tally.requests:,}.")
    counts = f"{tally.compared:,} compared, {tally.skipped.total():,} skipped"
    return "\n".join([*lines, f"{counts}, {tally.differences:,} with differences."])
