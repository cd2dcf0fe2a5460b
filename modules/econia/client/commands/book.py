"""`move-emu book`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from move_emu import Chain, InputError
from move_emu.api.chain import connector
from move_emu.cli.options import (
    CodeOption,
    EngineOption,
    JsonOption,
    NetworkOption,
    PackageOption,
    SetOption,
    chain_options,
)
from move_emu.cli.outputs import check_outputs
from move_emu.cli.progress import progress
from move_emu.formats import files
from move_emu.recordings.reading import Recording

from ... import ADDRESS
from ..book import Book
from ..market import Market
from .depth import Depth


def _first_character(path: Path) -> str:
    return next((line.strip()[0] for _, line in files.read_lines(path) if line.strip()), "")


def _from_events(path: Path, market_id: int, options: dict[str, Any]) -> Book:
    """From a JSON array of events, or of transactions that hold them, as a node returns either."""
    book = Book(market_id, econia=options.get("addresses", {}).get("econia", ADDRESS))
    for number, item in enumerate(files.read_json(path), 1):
        is_transaction = isinstance(item, dict) and str(item.get("type")).endswith("_transaction")
        events = item.get("events", []) if is_transaction else [item]
        try:
            if not isinstance(events, list):
                raise InputError('"events" must be a list.')
            book.apply(events)
        except InputError as error:
            raise InputError(f"{path}: item {number}: {error}") from None
    return book


def _after_recording(path: Path, options: dict[str, Any]) -> Chain:
    with Recording(path) as recording, progress("steps") as tick:
        chain = Chain.adopt(recording.chain(connector(options), **options))
        for step in recording:
            if step.data["kind"] == "submit":
                step.run(chain, writes=False)
            else:
                step.prepare(chain)
            tick()
    return chain


def _after_scenario(path: Path, options: dict[str, Any]) -> tuple[Chain, list[str]]:
    """Also returns the expectations that failed."""
    from move_emu import scenario

    loaded = scenario.load(path)
    named: dict[str, Any] = {"network": loaded.network} if loaded.network else {}
    chain = Chain(**named | options)
    with progress("steps") as tick:
        run = scenario.run(loaded, chain, on_step=lambda _: tick(), keep_steps=False)
    return chain, [str(failure) for failure in run.failures]


def book(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A scenario, a recording, a state file, or a node's events."
        ),
    ],
    market: Annotated[int, typer.Option(metavar="N", min=1, help="The market's ID.")],
    svg: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also draw the depth chart.")
    ] = None,
    code: CodeOption = None,
    engine: EngineOption = None,
    network: NetworkOption = None,
    overrides: SetOption = None,
    packages: PackageOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print the depth of an Econia order book, as it stands at the end of FILE."""
    check_outputs(svg, inputs=[file, *(code or ())])
    options = chain_options(network, None, overrides, packages, engine, code)
    failures: list[str] = []
    if (first := _first_character(file)) == "[":
        depth = Depth(_from_events(file, market, options), None)
    else:
        if first == "{":
            chain = _after_recording(file, options)
        else:
            chain, failures = _after_scenario(file, options)
        try:
            found = Market(chain, market)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        depth = Depth(found.book(), found)
    if svg:
        with files.write_atomically(svg) as out:
            out.write(depth.svg())
    print(json.dumps(depth.to_json()) if as_json else depth.table())
    if failures:
        print(*failures, sep="\n", file=sys.stderr)
        raise typer.Exit(1)
