"""A sweep's rows as a table, CSV, JSON or a plot."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

import attrs

from move_emu.display import charts, columns, reports
from move_emu.sweeps.axes import Axes
from move_emu.sweeps.measuring import Figures, Row

FORMAT = 1
FIGURES = tuple(attrs.fields_dict(Figures))

_UNITS = {"steps": "", **dict.fromkeys(("storage_fee", "refund", "net_cost"), " (octas)")}
_NUMBER = re.compile(r"-?[0-9]{1,80}(?:\.[0-9]+)?")
_QUANTITY = re.compile(r"(?P<number>-?[0-9][0-9_]{0,80}(?:\.[0-9]+)?)(?: +(?P<unit>\S+))?")
_SPREADSHEET_DIGITS = 15


def _figures(row: Row) -> dict[str, Any]:
    return attrs.asdict(row.figures) if row.figures else dict.fromkeys(FIGURES)


def _message(row: Row) -> str:
    """Without the excerpt of the file that follows a scenario's error."""
    return row.message.partition("\n")[0]


def _shown(figure: float | None) -> str:
    return "" if figure is None else format(figure, ",.1f" if isinstance(figure, float) else ",")


def table(axes: Axes, rows: Sequence[Row]) -> str:
    cells = [[*r.values.values(), *map(_shown, _figures(r).values()), r.status] for r in rows]
    return columns.align(
        [*axes, *FIGURES, "status"], cells, range(len(axes), len(axes) + len(FIGURES))
    )


def remarks(rows: Sequence[Row]) -> list[str]:
    """Each different message, after the first point that has it."""
    alike: dict[str, list[Row]] = {}
    for row in rows:
        if row.message:
            alike.setdefault(_message(row), []).append(row)
    return [
        reports.printable(
            f"{first.status} at {_label(first.values)}"
            + (f" and {len(more):,} more" if more else "")
            + f": {message}"
        )
        for message, (first, *more) in alike.items()
    ]


def to_json(axes: Axes, rows: Sequence[Row]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "axes": axes,
        "rows": [
            {"values": r.values, **_figures(r), "status": r.status, "message": _message(r) or None}
            for r in rows
        ],
    }


def _inert(text: str) -> str:
    """With a quote before what a spreadsheet would run as a formula, or round."""
    text = reports.printable(text)
    if _NUMBER.fullmatch(text):
        return "'" + text if len(text) > _SPREADSHEET_DIGITS else text
    # Where the separator is a semicolon, a new cell starts after each one.
    return re.sub(r'(^|;)(?=[ "]*[-=+@])', r"\1'", text)


def to_csv(axes: Axes, rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # A variable may be called `steps` or `status` too.
    own = [*FIGURES, "status", "message"]
    writer.writerow([*(_inert(f"let {name}" if name in own else name) for name in axes), *own])
    for row in rows:
        values = map(_inert, row.values.values())
        writer.writerow([*values, *_figures(row).values(), row.status, _inert(_message(row))])
    return text.getvalue()


def _label(values: dict[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def _positions(values: Sequence[str]) -> dict[str, float]:
    """Empty unless all the values are numbers, or amounts in one unit."""
    found = [match for match in map(_QUANTITY.fullmatch, values) if match]
    if len(found) < len(values) or len({match["unit"] for match in found}) > 1:
        return {}
    return {match[0]: float(match["number"].replace("_", "")) for match in found}


def plot(axes: Axes, rows: Sequence[Row], title: str, figure: str, log: bool) -> str:
    """Along the first axis of numbers, with a line for each combination of the others."""
    varying = [name for name in axes if len(axes[name]) > 1] or list(axes)
    across = next((name for name in varying if _positions(axes[name])), varying[0])
    numbers = _positions(axes[across])
    positions = numbers or {value: index for index, value in enumerate(axes[across])}
    series: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        if row.figures:
            name = _label({n: v for n, v in row.values.items() if n != across}) or figure
            point = positions[row.values[across]], getattr(row.figures, figure)
            series.setdefault(name, []).append(point)
    unit = axes[across][0].partition(" ")[2].strip() if numbers else ""
    return charts.line_chart(
        series,
        title=title,
        x_label=f"{across} ({unit})" if unit else across,
        y_label=figure + _UNITS.get(figure, " (gas units)"),
        log_x=log and bool(numbers),
        log_y=log,
        x_names=() if numbers else axes[across],
    )
