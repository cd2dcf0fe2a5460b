"""The wording and the tables that the terminal and the page share."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from move_emu.display.reports import short_types
from move_emu.profiles.model import Breakdown, Item, Line
from move_emu.vm.stack import short_path

_LONG_HEX = re.compile(r"(0x[0-9a-f]{4})[0-9a-f]{12,}([0-9a-f]{4})")
_KEY_WIDTH = 40
_CODE = "instructions", "type_creation", "natives"
_TEXT_WIDTH = 64

Order = Literal["own", "total"]
"""The gas that lines are ranked by. By the total, each call on the way to a cost ranks high."""

LINE_FIGURES = "Total gas", "Own gas", "Natives", "Reads", "Loads", "Runs"
LINE_LEGEND = (
    "Own gas is that of a line's instructions. Natives, reads and module loads are those that it "
    "caused directly. The total has all that it called, and no module loads."
)
INLINED = "(inline functions that these lines call)"


class Cell(NamedTuple):
    text: str
    number: float | None = None
    """What it sorts by, if not by its text."""
    detail: str = ""
    """What `text` leaves out."""
    anchor: str = ""
    """The place in the page that it leads to."""


class Table(NamedTuple):
    title: str
    headings: tuple[str, ...]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[Cell] = ()

    @property
    def numeric(self) -> set[int]:
        return {i for row in self.rows[:1] for i, cell in enumerate(row) if cell.number is not None}


def shorten(name: str) -> str:
    """With long addresses cut, and with only the struct's own name in each type argument."""
    head, bracket, arguments = name.partition("<")
    return _LONG_HEX.sub(r"\1..\2", head + bracket + short_types(arguments))


def _name(name: str) -> Cell:
    return Cell(shorten(name), detail=name)


def _count(number: int) -> Cell:
    return Cell(f"{number:,}" if number else "", number)


def gas(profile: Breakdown, amount: int) -> Cell:
    return Cell(f"{amount / profile.scale:,.3f}" if amount else "", amount)


def summary(profile: Breakdown) -> list[str]:
    cost = f"{profile.gas_used:,} gas units"
    if (price := profile.gas_unit_price) is not None:
        cost += f" at {price:,} octas each: {profile.gas_used * price:,} octas"
    if profile.storage_refund:
        cost += f", less a refund of {profile.storage_refund:,}"
    lines = [profile.vm_status.removesuffix(".") + ".", f"{cost}."]
    if profile.caveat:
        lines.append(f"Not exact: {profile.caveat}.")
    return lines + profile.notes


def _parts(profile: Breakdown) -> list[tuple[int, str, int]]:
    """With their levels. Those of level 0 are the figures of the chain's `FeeStatement`."""
    given, reads = profile.parts, profile.resource_reads
    code = {name.replace("_", " "): given[name] for name in _CODE}
    code["table reads and walks"] = given["reads"] - reads
    execution = {name: given[name] for name in ("intrinsic", "dependencies")}
    execution["code"] = sum(code.values())
    io = {"reads": reads, "writes": given["write_io"], "events": given["event_io"]}
    io["transaction"] = given["transaction_io"]
    return [
        (0, "execution", sum(execution.values())),
        *((1, *part) for part in execution.items()),
        *((2, *part) for part in code.items()),
        (0, "io", sum(io.values())),
        *((1, *part) for part in io.items()),
        (0, "storage", given["storage_fee"]),
        (0, "total", profile.total),
    ]


def parts(profile: Breakdown) -> Table:
    rows = [
        (Cell("  " * level + name), gas(profile, n), Cell(f"{n / profile.total:.1%}", n), _count(n))
        for level, name, n in _parts(profile)
        if n
    ]
    headings = ("Part", "Gas", "Share", "Internal units")
    return Table("Parts", headings, rows[:-1], *rows[-1:])


def functions(profile: Breakdown) -> Table:
    rows = [
        (
            Cell(shorten(function.name) + (" (native)" if function.native else "")),
            _count(function.calls),
            gas(profile, function.own),
            gas(profile, function.total),
        )
        for function in profile.functions
    ]
    return Table("Functions", ("Function", "Calls", "Own gas", "Total gas"), rows)


def path(file: str) -> str:
    return short_path(Path(file))


def anchor(profile: Breakdown, file: str, first: int | None, last: int | None) -> str:
    return f"line-{list(profile.sources).index(file)}-{first}-{last}"


def line_figures(profile: Breakdown, lines: Sequence[Line]) -> list[Cell]:
    """Under `LINE_FIGURES`, for these lines together."""
    parts = "total", "own", "natives", "reads", "loads"
    sums = [gas(profile, sum(getattr(line, part) for line in lines)) for part in parts]
    return [*sums, _count(max((line.runs for line in lines), default=0))]


def _line(profile: Breakdown, line: Line) -> list[Cell]:
    function = line.function.partition("::")[2] or line.function
    if not line.file:
        return [Cell(f"{function}@{line.offset}", detail=line.function), Cell(line.text)]
    place = f"{Path(line.file).name}:{line.line}" + ("" if line.text else f"-{line.last_line}")
    text = line.text if len(line.text) <= _TEXT_WIDTH else f"{line.text[: _TEXT_WIDTH - 2]}.."
    link = anchor(profile, line.file, line.line, line.last_line)
    return [Cell(place, None, line.function, link), Cell(text or INLINED, detail=line.text)]


def costliest_lines(profile: Breakdown, most: int | None, by: Order = "own") -> Table:
    """Those that the user can change: outside the framework and with source, if any are."""
    lines = [line for line in profile.lines if not line.framework] or profile.lines
    lines = [line for line in lines if line.file] or lines
    lines = sorted(lines, key=lambda line: -getattr(line, by))
    rows = [[*line_figures(profile, [line]), *_line(profile, line)] for line in lines[:most]]
    has_source = any(line.file for line in lines)
    headings = *LINE_FIGURES, *(("Line", "Source") if has_source else ("Offset", "Instruction"))
    title = f"Costliest {'lines' if has_source else 'instructions'}, by {by} gas"
    if len(rows) < len(lines):
        title += f": {len(rows)} of {len(lines):,}"
    used = [n for n in range(len(headings)) if any(row[n].text for row in rows)]
    return Table(title, tuple(headings[n] for n in used), [[row[n] for n in used] for row in rows])


def _place(profile: Breakdown, item: Item) -> Cell:
    if item.kind != "table":
        return Cell(profile.names.get(item.owner) or shorten(item.owner), detail=item.owner)
    key = item.key if isinstance(item.key, str) else json.dumps(item.key)
    shown = key if len(key) <= _KEY_WIDTH else f"{key[: _KEY_WIDTH - 2]}.."
    return Cell(f"{shorten(item.owner)}[{shown}]", detail=f"table {item.owner}, key {key}")


def _type(item: Item) -> Cell:
    members = ", ".join(map(short_types, item.members))
    return Cell(shorten(item.type) + (f" ({members})" if members else ""), detail=item.type)


def items(profile: Breakdown) -> Table:
    rows = [
        (
            gas(profile, item.read_gas),
            gas(profile, item.write_gas),
            _count(item.fee),
            _count(item.refund),
            _count(item.write_bytes or item.read_bytes),
            Cell(item.op or "", detail="" if item.value is None else json.dumps(item.value)),
            _type(item),
            _place(profile, item),
        )
        for item in profile.items
    ]
    headings = ("Read gas", "Write gas", "Fee", "Refund", "Bytes", "Write", "Type", "Where")
    return Table("Items (fees and refunds in octas)", headings, rows)


def dependencies(profile: Breakdown) -> Table:
    rows = [
        (_name(load.module), _count(load.bytes), gas(profile, load.gas))
        for load in profile.dependencies
    ]
    return Table("Dependencies", ("Module", "Bytes", "Gas"), rows)
