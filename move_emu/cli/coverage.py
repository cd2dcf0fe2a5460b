"""The options `--coverage` and `--lcov`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from move_emu.chain import Chain
from move_emu.errors import InputError
from move_emu.formats import files

if TYPE_CHECKING:
    from move_emu.coverage import Report

CoverageOption = Annotated[
    bool, typer.Option("--coverage", help="Show which lines and branches of a package ran.")
]
LcovOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write coverage as LCOV.")]


def show_coverage(report: "Report", table: IO[str] | None, lcov: Path | None) -> None:
    if not report.files:
        raise InputError(report.text())
    if lcov:
        with files.write_atomically(lcov) as file:
            file.write(report.lcov())
        if report.lcov_warning:
            print(f"warning: {report.lcov_warning}", file=sys.stderr)
    if table:
        print(f"\n{report.text()}", file=table)


def measure(chain: Chain, table: IO[str] | None, lcov: Path | None) -> Callable[[], None]:
    """Start counting if either is wanted, and return what reports it."""
    if not (table or lcov):
        return lambda: None
    from move_emu.coverage import Coverage  # It brings the engine, which is slow to import.

    coverage = Coverage(chain)
    return lambda: show_coverage(coverage.report(), table, lcov)
