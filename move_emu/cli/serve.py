"""`move-emu serve`: a local node."""

import enum
import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from move_emu.cli import options
from move_emu.cli.chains import open_chain
from move_emu.cli.listening import HostOption, PortOption
from move_emu.cli.outputs import check_outputs
from move_emu.cli.tracing import (
    TraceAllOption,
    TraceDepthOption,
    TraceFunctionOption,
    TraceOption,
    tracing,
)
from move_emu.support import serving


class Clock(enum.StrEnum):
    WALL = "wall"
    MANUAL = "manual"


def serve(
    port: PortOption = 8080,
    code: options.CodeOption = None,
    engine: options.EngineOption = None,
    network: options.NetworkOption = None,
    state: options.StateOption = None,
    fork: options.ForkOption = None,
    at: options.AtOption = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run this scenario before serving.")
    ] = None,
    clock: Annotated[
        Clock, typer.Option(help="Follow the wall clock, or move time only on request.")
    ] = Clock.WALL,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the state here on POST /emu/save, and on exit."),
    ] = None,
    schedule: options.ScheduleOption = None,
    overrides: options.SetOption = None,
    packages: options.PackageOption = None,
    host: HostOption = "127.0.0.1",
    verbose: Annotated[bool, typer.Option("--verbose", help="Log every transaction.")] = False,
    trace: TraceOption = False,
    trace_depth: TraceDepthOption = None,
    trace_function: TraceFunctionOption = None,
    trace_all: TraceAllOption = False,
) -> None:
    """Serve the Aptos node API and a faucet, for SDKs and bots."""
    serving.require_extra()
    from move_emu.server import Node, create_app
    from move_emu.server.explaining import log

    loaded = None
    if scenario:
        from move_emu.scenario import load, prepare

        loaded = load(scenario)
        network = network if network or state or fork else loaded.network
    read = loaded.inputs if loaded else ()
    check_outputs(save, inputs=[scenario, schedule, *(code or ()), *read], state=state)
    with serving.listen(host, port) as listener:
        given = options.chain_options(network, schedule, overrides, packages, engine, code)
        chain = open_chain(given, state, fork, at)
        if loaded:
            prepare(loaded, chain)
        chain.check_framework()
        node = Node(chain, "wall" if clock is Clock.WALL else "manual")
        if loaded and (failures := node.run_scenario(loaded).failures):
            print(*failures, sep="\n", file=sys.stderr)
            raise typer.Exit(1)
        node.tracing = tracing(trace, trace_depth, trace_function, trace_all)
        url = serving.url(listener)

        def announce() -> None:
            typer.echo(f"{url}/v1")
            typer.echo(
                f"{chain.network.name} (chain id {chain.chain_id}) at version {chain.version}, "
                f"running {chain.engine} on the {clock} clock. The faucet is at {url}",
                err=True,
            )

        log.setLevel(logging.INFO if verbose or node.tracing else logging.WARNING)
        serving.run(create_app(node, save), listener, announce)
