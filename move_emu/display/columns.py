"""Plain tables for a terminal, which never wrap or cut a cell."""

from collections.abc import Container, Iterable, Sequence

from move_emu.display.reports import printable


def align(headings: Sequence[str], rows: Iterable[Sequence[str]], right: Container[int]) -> str:
    """`right` holds the indexes of the columns of numbers."""
    lines = [list(map(printable, row)) for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(widths[index]) if index in right else cell.ljust(widths[index])
            for index, cell in enumerate(line)
        ).rstrip()
        for line in lines
    )
