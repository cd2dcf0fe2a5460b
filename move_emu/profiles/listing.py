"""The annotated source in a profile's page."""

import collections
import functools
import itertools
from collections.abc import Iterator, Sequence
from html import escape

from move_emu.profiles import tables
from move_emu.profiles.model import Breakdown, Line

_CONTEXT = 2
"""The lines shown on each side of one that ran, in a file of the framework."""
_HEATS = 0.002, 0.02, 0.1, 0.3
"""The shares of the code's gas at which a line gets a stronger colour."""


def _row(
    profile: Breakdown,
    columns: list[int],
    lines: Sequence[Line],
    number: str,
    text: str,
    anchor: str,
) -> str:
    """`lines` are at one place. There are several where a lambda or inlined code is."""
    figures = tables.line_figures(profile, lines)
    share = sum(line.total for line in lines) / (profile.code or 1)
    heat = f' class="heat{sum(share >= least for least in _HEATS)}"' if lines else ""
    title = f' title="{escape(", ".join(line.function for line in lines))}"' if lines else ""
    cells = "".join(f'<td class="number">{figures[column].text}</td>' for column in columns)
    return f'<tr id="{anchor}"{heat}{title}>{cells}<th>{number}</th><td>{escape(text)}</td></tr>'


def _rows(
    profile: Breakdown, columns: list[int], file: str, lines: Sequence[Line], whole: bool
) -> Iterator[str]:
    text, row = profile.sources[file], functools.partial(_row, profile, columns)
    places: dict[int, dict[int, list[Line]]] = collections.defaultdict(dict)
    for line in lines:
        places[line.last_line or 0].setdefault(line.line or 0, []).append(line)
    near = {n for last in places for n in range(min(places[last]) - _CONTEXT, last + _CONTEXT + 1)}
    for shown, numbers in itertools.groupby(range(1, len(text) + 1), lambda n: whole or n in near):
        if not shown:
            yield f'<tr class="gap"><td colspan="{len(columns) + 2}"></td></tr>'
            continue
        for last in numbers:
            ending = {last: [], **places.get(last, {})}
            for first, here in ending.items():
                anchor = tables.anchor(profile, file, first, last)
                if first == last:
                    yield row(here, str(last), text[last - 1], anchor)
                else:
                    yield row(here, f"{first}-{last}", tables.INLINED, anchor)


def _file(profile: Breakdown, file: str, lines: Sequence[Line]) -> str:
    """The framework's files start closed, and leave out what did not run."""
    whole = not all(line.framework for line in lines)
    columns = [n for n, cell in enumerate(tables.line_figures(profile, lines)) if cell.number]
    headings = "".join(f'<th class="number">{tables.LINE_FIGURES[n]}</th>' for n in columns)
    rows = "\n".join(_rows(profile, columns, file, lines, whole))
    own = tables.gas(profile, sum(line.own for line in lines)).text or "0"
    return (
        f"<details{' open' if whole else ''}><summary>{escape(tables.path(file))} "
        f"<span>{own} gas units of its own</span></summary>\n"
        f'<table class="source"><thead><tr>{headings}<th>Line</th><th></th></tr></thead>\n'
        f"<tbody>\n{rows}\n</tbody></table></details>"
    )


def render(profile: Breakdown) -> str:
    by_file: dict[str, list[Line]] = collections.defaultdict(list)
    for line in sorted(profile.lines, key=lambda line: line.framework):
        if line.file:
            by_file[line.file].append(line)
    if not by_file:
        return ""
    files = "\n".join(_file(profile, file, lines) for file, lines in by_file.items())
    return f'<section id="source"><h2>Source</h2>\n<p>{tables.LINE_LEGEND}</p>\n{files}</section>'
