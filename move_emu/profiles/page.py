"""A profile as one HTML page, which loads nothing else."""

import base64
import hashlib
import json
import string
from html import escape
from importlib import resources

from move_emu.profiles import listing, tables
from move_emu.profiles.model import Breakdown
from move_emu.profiles.tables import Cell, Table
from move_emu.traces import page as trace_page
from move_emu.vm.receipt import Receipt, ViewResult

_COSTLIEST_LINES = 15


def _asset(name: str) -> str:
    return (resources.files("move_emu.profiles") / name).read_text("utf-8")


def _allow(source: str) -> str:
    """What lets this inline script or style, and no other, through the page's security policy."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _cell(cell: Cell) -> str:
    number = "" if cell.number is None else f' class="number" data-value="{cell.number}"'
    detail = f' title="{escape(cell.detail)}"' if cell.detail else ""
    text = f'<a href="#{cell.anchor}">{escape(cell.text)}</a>' if cell.anchor else escape(cell.text)
    return f"<td{number}{detail}>{text}</td>"


def _table(name: str, table: Table) -> str:
    if not table.rows:
        return ""
    classes = ("", ' class="number"')
    headings = "".join(
        f"<th{classes[index in table.numeric]}><button>{escape(heading)}</button></th>"
        for index, heading in enumerate(table.headings)
    )
    rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    sums = "".join(map(_cell, table.totals))
    totals = f"<tfoot><tr>{sums}</tr></tfoot>" if sums else ""
    return (
        f'<section><h2>{escape(table.title)}</h2>\n<table id="{name}">\n'
        f"<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}\n</tbody>{totals}</table></section>"
    )


def render(profile: Breakdown, place: str, result: Receipt | ViewResult | None) -> str:
    script, style = (_asset(name) + trace_page.asset(name) for name in ("page.js", "page.css"))
    data = json.dumps({"scale": profile.scale, "tree": profile.tree.to_json()})
    return string.Template(_asset("page.html")).substitute(
        policy=f"default-src 'none'; script-src {_allow(script)}; style-src {_allow(style)}",
        title=escape(tables.shorten(profile.function)),
        summary=escape(" ".join(tables.summary(profile))),
        place=escape(place),
        trace=trace_page.render(result) if result else "",
        parts=_table("parts", tables.parts(profile)),
        dependencies=_table("dependencies", tables.dependencies(profile)),
        lines=_table("lines", tables.costliest_lines(profile, _COSTLIEST_LINES)),
        source=listing.render(profile),
        items=_table("items", tables.items(profile)),
        functions=_table("functions", tables.functions(profile)),
        data=data.replace("<", "\\u003c"),
        style=style,
        script=script,
    )
