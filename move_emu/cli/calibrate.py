"""`move-emu calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from move_emu.cli.outputs import check_outputs
from move_emu.cli.progress import progress
from move_emu.engines.ports import InstructionTable
from move_emu.engines.ports.calibration import Fit, to_text
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.recordings.calibrating import BUILDS, Build, lender, teach
from move_emu.recordings.reading import Recording


def calibrate(
    recordings: Annotated[list[Path], typer.Argument(help="Recordings that hold profiles.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the tables here, not over the installed ones."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing, and exit with 1 if a table is stale.")
    ] = False,
) -> None:
    """Fit each network's instruction table to recordings, and list the functions that do not fit.

    A table is fitted afresh, so give all of a network's recordings at once.
    """
    if out and not check:
        files.make_folder(out)
        check_outputs(*(out / build.path.name for build in BUILDS), inputs=recordings)
    fits: dict[Build, Fit] = {}
    with progress("steps") as tick:
        for path in recordings:
            with Recording(path) as recording:
                teach(fits, recording, tick)
    for build, fit in fits.items():
        if not fit.steps:
            raise InputError(f"the recordings of {build.network} hold no profiles to fit.")
    failed = False
    fitted: dict[Build, InstructionTable] = {}
    for build in filter(fits.__contains__, BUILDS):
        fit = fits[build]
        table, misfits = fit.solve(lender(build, fitted))
        fitted[build], text = table, to_text(table)
        path = out / build.path.name if out else build.path
        fresh = path.is_file() and files.read_text(path) == text
        if not fresh and not check:
            with files.write_atomically(path) as file:
                file.write(text)
        for misfit in misfits:
            print(f"{misfit.place}: {misfit.function} does not fit: {misfit.residual}")
        verdict = "is up to date" if fresh else "is stale" if check else "was written"
        print(
            f"{path.stem}: {len(table.functions)} functions from {fit.steps:,} steps, "
            f"{len(misfits)} do not fit; {path} {verdict}."
        )
        failed |= bool(misfits) or (check and not fresh)
    if failed:
        raise typer.Exit(1)
