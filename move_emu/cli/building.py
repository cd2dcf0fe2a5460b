"""The options of every command that may have a package compiled."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from move_emu.support import build_defaults

_PANEL = "Compiling a package"


def _options(
    *,
    named_addresses: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=ADDRESS,...",
            help="As for `aptos move compile`. An address may be an account's name.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    dev: Annotated[
        bool,
        typer.Option("--dev", help="Use the dev-addresses of Move.toml.", rich_help_panel=_PANEL),
    ] = False,
    no_compile: Annotated[
        bool, typer.Option("--no-compile", help="Never run `aptos`.", rich_help_panel=_PANEL)
    ] = False,
) -> None:
    """Only its parameters are used."""


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """`command`, with three more options, which are in force while it runs."""
    own, added = inspect.signature(command), inspect.signature(_options).parameters

    @functools.wraps(command)
    def run(**given: Any) -> None:
        with build_defaults.given(*(given.pop(name) for name in added)):
            command(**given)

    parameters = [*own.parameters.values(), *added.values()]
    run.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | _options.__annotations__
    return run
