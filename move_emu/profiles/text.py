"""A profile for a terminal."""

from collections.abc import Iterable, Sequence

from move_emu.display import columns, reports
from move_emu.profiles import tables
from move_emu.profiles.model import Breakdown, Node
from move_emu.profiles.tables import Cell, Order, Table

_HEAVIEST_CALLS = 28
_COSTLIEST_LINES = 10

Path = Sequence[Node]


def _tree(profile: Breakdown, title: str, paths: Iterable[Path]) -> Table:
    rows = [
        (
            tables.gas(profile, node.total),
            tables.gas(profile, node.own),
            Cell(f"{node.calls:,}" if node.calls > 1 else "", node.calls),
            Cell("  " * len(above) + tables.shorten(node.name)),
        )
        for *above, node in paths
    ]
    return Table(title, ("Total gas", "Own gas", "Calls", "Name"), rows)


def _sections(profile: Breakdown, *shown: Table) -> str:
    heading = [tables.shorten(profile.function), *tables.summary(profile)]
    sections = ["\n".join(map(reports.printable, heading))]
    for table in (tables.parts(profile), *shown):
        if table.rows and profile.total:
            rows = ([cell.text for cell in row] for row in (*table.rows, table.totals) if row)
            sections.append(f"{table.title}\n{columns.align(table.headings, rows, table.numeric)}")
    return "\n\n".join(sections)


def summary(profile: Breakdown, by: Order = "own") -> str:
    """The outcome, the cost, the gas by part, and the costliest lines."""
    return _sections(profile, tables.costliest_lines(profile, _COSTLIEST_LINES, by))


def brief(profile: Breakdown, with_items: bool = False, by: Order = "own") -> str:
    """The summary and the heaviest calls, on one screen."""
    paths = list(profile.tree.walk())
    # A caller is never lighter than its callee and comes before it, so what is kept is a tree.
    kept = sorted(range(len(paths)), key=lambda index: -paths[index][-1].total)[:_HEAVIEST_CALLS]
    title = "Call tree"
    if len(kept) < len(paths):
        title += f": the {len(kept)} heaviest of {len(paths):,}"
    tree = _tree(profile, title, (paths[index] for index in sorted(kept)))
    lines = tables.costliest_lines(profile, _COSTLIEST_LINES, by)
    return _sections(profile, tree, lines, *([tables.items(profile)] if with_items else []))


def render(profile: Breakdown, depth: int | None, by: Order = "own") -> str:
    """Everything, with the tree cut off below `depth`."""
    paths = (path for path in profile.tree.walk() if depth is None or len(path) <= depth + 1)
    tree = _tree(profile, "Call tree", paths)
    lines = tables.costliest_lines(profile, None if depth is None else _COSTLIEST_LINES, by)
    return _sections(profile, tree, lines, tables.items(profile), tables.dependencies(profile))
