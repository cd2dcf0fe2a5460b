"""`--trace` and its options, for each command that runs code."""

from typing import Annotated

import typer

from move_emu.display.tracing import Tracing

TraceOption = Annotated[
    bool, typer.Option("--trace", help="Print the calls with their values, and what changed.")
]
TraceDepthOption = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Trace N levels into the framework, and not just one."),
]
TraceFunctionOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Trace only the calls of this function or module::function."),
]
TraceAllOption = Annotated[
    bool, typer.Option("--trace-all", help="Do not fold a trace to fit a screen.")
]


def tracing(wanted: bool, depth: int | None, function: str | None, whole: bool) -> Tracing | None:
    """Each of the other options implies `--trace`."""
    if not (wanted or depth is not None or function or whole):
        return None
    return Tracing(1 if depth is None else depth, function or None, whole)
