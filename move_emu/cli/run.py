"""`move-emu run`."""

import os
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from move_emu import scenario
from move_emu.chain import networks
from move_emu.cli import coverage, hindsight
from move_emu.cli.chains import open_chain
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
from move_emu.cli.tracing import (
    TraceAllOption,
    TraceDepthOption,
    TraceFunctionOption,
    TraceOption,
    tracing,
)
from move_emu.display import reports
from move_emu.display.tracing import WIDTH as TRACE_WIDTH
from move_emu.errors import InputError
from move_emu.scenario.json_output import JsonOutput
from move_emu.scenario.output import Detail, TextOutput

_BRIEF_WIDTH = 80


def run(
    file: Annotated[Path, typer.Argument(help="A scenario. `move-emu new FOLDER` writes one.")],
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
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="If nothing fails, save the end state for --state."),
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Print gas by part, and each event's fields.")
    ] = False,
    quiet: Annotated[
        bool, typer.Option("--quiet", "-q", help="Print only the summary, and any failure.")
    ] = False,
    full: Annotated[
        bool, typer.Option("--all", help="As -v, with every pass of a repeat and every event.")
    ] = False,
    trace: TraceOption = False,
    trace_depth: TraceDepthOption = None,
    trace_function: TraceFunctionOption = None,
    trace_all: TraceAllOption = False,
    covered: coverage.CoverageOption = False,
    lcov: coverage.LcovOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a scenario: print each transaction's outcome, gas, cost and events."""
    if quiet and (verbose or full):
        raise InputError("-q prints less, and -v and --all print more: use one.")
    traced = tracing(trace, trace_depth, trace_function, trace_all)
    if quiet and traced:
        raise InputError("-q prints less, and --trace prints more: use one.")
    detail = Detail.ALL if full else Detail(Detail.BRIEF + verbose - quiet)
    loaded = scenario.load(file)
    check_outputs(save, lcov, inputs=[file, schedule, *(code or ()), *loaded.inputs], state=state)
    check_outputs(lcov, inputs=[state])
    if not (network or state or fork):
        network = loaded.network
    options = chain_options(network, schedule, overrides, packages, engine, code)
    chain = open_chain(options, state, fork, at)
    if not network and loaded.network and networks.find(loaded.network) is not chain.network:
        note = f"{file} names {loaded.network}, but runs on this state's {chain.network.name}."
        print(f"warning: {note}", file=sys.stderr)

    stream = sys.stdout
    table = (sys.stderr if as_json else stream) if covered else None
    report_coverage = coverage.measure(chain, table, lcov)
    if not as_json:
        chain.trace_failures()
    usual = reports.WIDTH if detail >= Detail.VERBOSE else _BRIEF_WIDTH
    usual = TRACE_WIDTH if traced else usual
    width = max(60, min(shutil.get_terminal_size((usual, 0)).columns, 140))
    color = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    output = (
        JsonOutput(chain, stream, traced)
        if as_json
        else TextOutput(chain, stream, width, color, detail, traced)
    )
    with progress("steps") as tick:

        def on_step(step: scenario.Step) -> None:
            output.step(step)
            tick()

        done = scenario.run(
            loaded,
            chain,
            variables=pairs("--let", variables),
            on_step=on_step,
            on_failure=output.failure,
            on_print=output.print,
            execute=lambda sent, commit: chain.execute(sent, commit=commit, writes=bool(traced)),
            keep_steps=False,
        )
    output.finish(done)
    is_new = done.failures and not (state or fork)
    if is_new and (hint := hindsight.note(file, done, options, pairs("--let", variables))):
        print(f"note: {hint}", file=sys.stderr if as_json else stream)
    if save and done.failures:
        print(f"warning: {save} was not written, as the run failed.", file=sys.stderr)
    elif save:
        chain.save(save)
    report_coverage()
    if done.failures:
        raise typer.Exit(1)
