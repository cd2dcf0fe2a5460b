"""`move-emu replay`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import attrs
import typer

from move_emu.api.chain import connector
from move_emu.cli.options import (
    CodeOption,
    EngineOption,
    JsonOption,
    ScheduleOption,
    SetOption,
    chain_options,
)
from move_emu.cli.outputs import check_outputs
from move_emu.cli.progress import progress
from move_emu.recordings import replaying
from move_emu.recordings.differences import Difference
from move_emu.recordings.reading import Step


def replay(
    recording: Annotated[Path, typer.Argument(help="A recording, as JSON Lines or xz.")],
    write: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Save our own results in the same format.")
    ] = None,
    schedule: ScheduleOption = None,
    overrides: SetOption = None,
    code: CodeOption = None,
    engine: EngineOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a recording, and report each difference from the results that it holds."""
    check_outputs(write, inputs=[recording, schedule, *(code or ())])
    with progress("steps") as tick:

        def report(step: Step, differences: list[Difference]) -> None:
            tick()
            for difference in differences:
                print(f"{step.place}: {difference}", file=sys.stderr if as_json else sys.stdout)

        options = chain_options(schedule=schedule, overrides=overrides, engine=engine, code=code)
        summary = replaying.replay(recording, write, report, connect=connector(options), **options)
    if as_json:
        print(json.dumps(attrs.asdict(summary)))
    else:
        ran = f"{summary.transactions:,} transactions and {summary.views:,} views"
        if summary.differences:
            verdict = f"{summary.differences:,} differences in {summary.differing_steps:,} steps"
        else:
            verdict = "no differences" if summary.compared else "no results to compare"
        print(f"{ran}, {summary.gas_used:,} gas units: {verdict}.")
    if summary.differences:
        raise typer.Exit(1)
