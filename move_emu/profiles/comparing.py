"""Two profiles side by side, as before an edit and after it, or on two networks."""

import collections
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from move_emu.display import columns, reports
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.profiles import tables
from move_emu.profiles.model import FORMAT

LISTED = 12

Document = Mapping[str, Any]
"""A profile's JSON."""


class Difference(NamedTuple):
    """In gas units, as two networks may differ in their internal ones."""

    name: str
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before


_Figures = dict[Any, tuple[str, float]]
"""A name and its gas, by what it is matched on."""


def _parts(profile: Document) -> _Figures:
    return {name: (name.replace("_", " "), gas) for name, gas in profile["parts"].items()}


def _functions(profile: Document) -> _Figures:
    gas, pending = collections.Counter[str](), [profile["tree"]]
    while pending:
        node = pending.pop()
        pending += node["children"]
        if node["kind"] in ("function", "native"):
            reads = sum(child["own"] for child in node["children"] if child["kind"] == "read")
            gas[node["name"]] += node["own"] + reads
    return {name: (tables.shorten(name), amount) for name, amount in gas.items()}


def _lines(profile: Document) -> _Figures:
    """An edit moves lines, so one is known by its function and its text.

    The framework's lines are left out, so each has the gas of what it called.
    """
    lines = [line for line in profile["lines"] if line["file"] and not line["framework"]]
    found: _Figures = {}
    seen: collections.Counter[tuple[str, str]] = collections.Counter()
    for line in sorted(lines, key=lambda line: line["line"]):
        seen[key := (line["function"], line["text"])] += 1
        text = reports.shorten(line["text"] or tables.INLINED, 64)
        found[key, seen[key]] = f"{Path(line['file']).name}:{line['line']}  {text}", line["total"]
    return found


def _differences(old: _Figures, new: _Figures, scales: tuple[int, int]) -> list[Difference]:
    found = (
        Difference(name, old.get(key, ("", 0))[1] / scales[0], new.get(key, ("", 0))[1] / scales[1])
        for key, (name, _) in (old | new).items()
    )
    return sorted((each for each in found if each.change), key=lambda each: -abs(each.change))


def _table(title: str, differences: list[Difference], most: int | None) -> Iterable[str]:
    rows = [
        [f"{each.change:+,.3f}", *(f"{gas:,.3f}" if gas else "-" for gas in each[1:]), each.name]
        for each in differences[:most]
    ]
    if rows:
        if len(rows) < len(differences):
            title += f": {len(rows)} of {len(differences):,}"
        yield f"{title}\n{columns.align(('Change', 'Before', 'After', 'Name'), rows, range(3))}"


@attrs.frozen
class Comparison:
    """Each list holds only what differs, with the largest change first."""

    gas_used: Difference
    outcomes: tuple[str, str]
    parts: list[Difference]
    functions: list[Difference]
    """By their own gas, with that of their reads."""
    lines: list[Difference]
    """Outside the framework, by their total gas."""

    def text(self, most: int | None = LISTED) -> str:
        name, before, after = self.gas_used
        heading = [f"{name}: {before:,} → {after:,} gas units ({self.gas_used.change:+,})"]
        if self.outcomes[0] != self.outcomes[1]:
            heading.append("The outcomes differ: {} → {}".format(*self.outcomes))
        sections = [
            *_table("Parts", self.parts, None),
            *_table("Functions, with their reads", self.functions, most),
            *_table("Lines, with what they call", self.lines, most),
        ]
        if not sections:
            heading.append("No part, function or line differs.")
        return "\n\n".join(["\n".join(map(reports.printable, heading)), *sections])

    def to_json(self) -> dict[str, Any]:
        lists = {"parts": self.parts, "functions": self.functions, "lines": self.lines}
        return {
            "format": FORMAT,
            "gas_used": self.gas_used._asdict(),
            "outcomes": list(self.outcomes),
            **{name: [each._asdict() for each in found] for name, found in lists.items()},
        }

    def __str__(self) -> str:
        return self.text()


def compare(before: Document, after: Document, origin: object = "it") -> Comparison:
    """`origin` names `before`, which may have come from any file."""
    try:
        files.check_format(before["format"], FORMAT, str(origin))
        scales = before["scale"], after["scale"]
        names = dict.fromkeys(tables.shorten(each["function"]) for each in (before, after))
        used = Difference(" → ".join(names), int(before["gas_used"]), after["gas_used"])
        kinds = _parts, _functions, _lines
        lists = [_differences(kind(before), kind(after), scales) for kind in kinds]
        return Comparison(used, (str(before["vm_status"]), after["vm_status"]), *lists)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise InputError(f"{origin} is not a profile: save one with `profile --json`.") from None
