"""A profile for a terminal."""

from move_emu.display import columns, reports
from move_emu.profiles import tables
from move_emu.profiles.model import Profile
from move_emu.profiles.tables import Cell, Table


def _tree(profile: Profile, depth: int | None) -> Table:
    rows = [
        (
            tables.gas(profile, node.total),
            tables.gas(profile, node.own),
            Cell(f"{node.calls:,}" if node.calls > 1 else "", node.calls),
            Cell("  " * len(above) + tables.shorten(node.name)),
        )
        for *above, node in profile.tree.walk()
        if depth is None or len(above) <= depth
    ]
    return Table("Call tree", ("Total gas", "Own gas", "Calls", "Name"), rows)


def render(profile: Profile, depth: int | None) -> str:
    heading = [tables.shorten(profile.function), *tables.summary(profile)]
    sections = ["\n".join(map(reports.printable, heading))]
    for table in (
        _tree(profile, depth),
        tables.items(profile),
        tables.dependencies(profile),
        tables.parts(profile),
    ):
        if table.rows and profile.total:
            rows = ([cell.text for cell in row] for row in (*table.rows, table.totals) if row)
            sections.append(f"{table.title}\n{columns.align(table.headings, rows, table.numeric)}")
    return "\n\n".join(sections)
