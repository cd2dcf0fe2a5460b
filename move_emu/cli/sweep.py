"""`move-emu sweep`."""

import contextlib
import functools
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from move_emu import scenario
from move_emu.cli.chains import open_chain
from move_emu.cli.cluster import JobsOption, SchedulerOption
from move_emu.cli.options import (
    AtOption,
    CodeOption,
    EngineOption,
    ForkOption,
    JsonOption,
    LetOption,
    NetworkOption,
    PackageOption,
    ScheduleOption,
    SetOption,
    StateOption,
    chain_options,
    pairs,
)
from move_emu.cli.outputs import check_outputs
from move_emu.cli.progress import progress
from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.support import parallel
from move_emu.sweeps import axes, grid, output
from move_emu.sweeps.measuring import Experiment, Row


def _measure(
    experiment: Experiment, points: list[grid.Point], jobs: int | None, scheduler: str | None
) -> list[Row]:
    """Bad input at some points does not cost the results at the others."""
    rows = []
    results = parallel.map_ordered(experiment.measure, points, jobs=jobs, scheduler=scheduler)
    with contextlib.closing(results), progress("points", len(points)) as tick:
        for row in results:
            rows.append(row)
            tick()
    if all(row.status == "error" for row in rows):
        raise InputError(rows[0].message)
    if experiment.line and all(row.figures and not row.figures.steps for row in rows):
        place = f"{experiment.name}:{experiment.line}"
        raise InputError(f"{place}: no transaction or view that ran starts on this line.")
    return rows


def sweep(
    file: Annotated[Path, typer.Argument(help="A scenario. `move-emu new FOLDER` writes one.")],
    more: Annotated[list[str] | None, typer.Argument(metavar="", hidden=True)] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES...",
            help="A `let`, network, schedule, price or setting, with values such as "
            "1,5,20 or 0..100:10. Each one is an axis of the grid.",
        ),
    ] = None,
    line: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Measure the step on this line, not the whole run."),
    ] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the rows as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a plot as SVG.")] = None,
    figure: Annotated[str, typer.Option(metavar="COLUMN", help="What to plot.")] = "gas_used",
    log: Annotated[bool, typer.Option("--log", help="Plot on logarithmic axes.")] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    code: CodeOption = None,
    engine: EngineOption = None,
    network: NetworkOption = None,
    schedule: ScheduleOption = None,
    overrides: SetOption = None,
    packages: PackageOption = None,
    state: StateOption = None,
    fork: ForkOption = None,
    at: AtOption = None,
    variables: LetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a scenario over a grid of variables, networks, schedules, prices and settings."""
    if figure not in output.FIGURES:
        raise InputError(f"--figure: there is no column {figure}.{suggest(figure, output.FIGURES)}")
    if plot and plot.suffix.lower() in (".png", ".jpg", ".jpeg", ".pdf"):
        raise InputError(f"--plot writes SVG: call the file {plot.with_suffix('.svg')}.")
    varied = grid.without_aliases(axes.parse([*(vary or ()), *(more or ())]))
    inputs = [file, state, schedule, *varied.get("schedule", ()), *(code or ())]
    text = files.read_text(file)
    loaded = scenario.parse(text, str(file), file.parent)
    check_outputs(csv, plot, inputs=[*inputs, *loaded.inputs])
    if not (network or state or fork):
        network = loaded.network
    code = code and [path.absolute() for path in code]  # A worker may be in another folder.
    options = chain_options(network, schedule, overrides, packages, engine, code)
    points = grid.points(loaded, varied, options, pairs("--let", variables))
    opener = functools.partial(open_chain, state=state and state.absolute(), fork=fork, at=at)
    if fork and not state and (remote := opener(points[0].options).remote):
        # The node moves on meanwhile, and every point must start from one state.
        opener = functools.partial(opener, at=remote.bookmark.version, expected=remote.bookmark)
    rows = _measure(
        Experiment(str(file), text, line, opener, loaded.folder), points, jobs, scheduler
    )
    # The rows come first, so that a disk that has filled meanwhile does not cost them.
    print(json.dumps(output.to_json(varied, rows)) if as_json else output.table(varied, rows))
    sys.stdout.flush()
    for remark in output.remarks(rows):
        print(remark, file=sys.stderr)
    if csv:
        with files.write_atomically(csv) as sheet:
            sheet.write(output.to_csv(varied, rows))
    if plot:
        title = f"{file.name}, line {line}" if line else file.name
        with files.write_atomically(plot) as picture:
            picture.write(output.plot(varied, rows, title, figure, log))
    statuses = {row.status for row in rows}
    raise typer.Exit(2 if "error" in statuses else int("failed" in statuses))
