"""The `move-emu` command. A subcommand is imported only when it is used, to start quickly."""

import atexit
import gc
import pkgutil
import sys
from typing import Annotated

import typer

from move_emu.cli import building, streams
from move_emu.errors import InputError
from move_emu.support import stopping

COMMANDS = {
    "new": "move_emu.cli.new:new",
    "functions": "move_emu.cli.functions:functions",
    "run": "move_emu.cli.run:run",
    "test": "move_emu.cli.unit_tests:test",
    "fuzz": "move_emu.cli.fuzz:fuzz",
    "estimate": "move_emu.cli.estimate:estimate",
    "profile": "move_emu.cli.profile:profile",
    "sweep": "move_emu.cli.sweep:sweep",
    "replay": "move_emu.cli.replay:replay",
    "diff": "move_emu.cli.diff:diff",
    "code": "move_emu.cli.code:code",
    "serve": "move_emu.cli.serve:serve",
    "schedules": "move_emu.cli.schedules:schedules",
    "calibrate": "move_emu.cli.calibrate:calibrate",
    "ome": "move_emu.cli.ome:ome",
}
"""Built-in subcommands. Packages add theirs through the `move_emu.commands` entry points."""
_COMPILING = (
    "new",
    "functions",
    "run",
    "test",
    "fuzz",
    "estimate",
    "profile",
    "sweep",
    "diff",
    "serve",
)
"""Those that may have a package compiled."""


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata  # Slow to import.

        typer.echo(f"move-emu {metadata.version('move-emu')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """What will this Aptos transaction do, and what will it cost? Answered with no node.

    Exits with 0 for success, 1 for a difference or a failed expectation, 2 for bad input.
    """


def build(wanted: str | None = None) -> typer.Typer:
    """The application, holding only the subcommand `wanted` if that is one."""
    commands = dict(COMMANDS)
    if wanted not in commands:
        from importlib import metadata

        commands |= {
            point.name: point.value for point in metadata.entry_points(group="move_emu.commands")
        }
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name, target in commands.items():
        if name == wanted or wanted not in commands:
            command = pkgutil.resolve_name(target)
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name)
            else:
                app.command(name)(building.with_options(command) if name in _COMPILING else command)
    return app


def _run() -> int | str | None:
    """The exit status of the command."""
    try:
        try:
            build(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="move-emu")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return stop.code
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except (streams.OutputLost, BrokenPipeError):
        return 141
    return 0


def main() -> None:
    # Most of what a command allocates lives to its end, so collecting it is a fifth of its time.
    gc.set_threshold(250_000, 20, 100)
    atexit.register(gc.freeze)
    with stopping.cleaning_up(), streams.guarded() as stdout:
        status = _run()
        if (error := stdout.error) and not isinstance(error, BrokenPipeError):
            print(f"error: cannot write to standard output: {error.strerror}.", file=sys.stderr)
            status = 2
    sys.exit(status)
