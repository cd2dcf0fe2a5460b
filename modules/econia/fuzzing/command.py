"""`move-emu fuzz`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from move_emu import InputError
from move_emu.cli.outputs import check_outputs
from move_emu.cli.progress import progress

if TYPE_CHECKING:
    from move_emu.recordings.differences import Difference
    from move_emu.recordings.twins import Pair

    from .coverage import Coverage

_SHOWN = 20
"""The most calls whose differences are printed."""
_ABOUT = "Calls on Econia's deployed bytecode. The results are the bytecode engine's."


def _print_coverage(coverage: "Coverage", listed: bool) -> None:
    missed = coverage.missed()
    for branch, reason in missed.items() if listed else ():
        print(f"{branch}: {reason or 'This run did not reach it.'}")
    unreachable = sum(map(bool, missed.values()))
    print(
        f"Of Econia's {len(coverage.branches):,} branches, {len(coverage.taken()):,} ran, "
        f"{unreachable} cannot, and {len(missed) - unreachable} more did not."
    )


def fuzz(
    code: Annotated[
        list[Path],
        typer.Option(
            metavar="PATH", help="The bytecode of mainnet's framework and Econia. Repeat it."
        ),
    ],
    transactions: Annotated[
        int, typer.Option(metavar="N", min=1, help="Send at least this many.")
    ] = 10_000,
    seed: Annotated[int, typer.Option(metavar="N", help="Another gives other calls.")] = 0,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save calls that differ, for `replay` and `calibrate`."),
    ] = None,
    scout: Annotated[
        bool,
        typer.Option("--scout", help="Run the bytecode only where the ports have a new caveat."),
    ] = False,
    branches: Annotated[
        bool, typer.Option("--branches", help="List the branches that did not run.")
    ] = False,
) -> None:
    """Send random calls to Econia's ports and to its bytecode, and list where they differ."""
    from .campaign import Campaign  # These are slow to import, and `--help` imports this file.

    try:
        from .machine import explore
    except ModuleNotFoundError:
        raise InputError("fuzz needs Hypothesis: pip install 'move-emu[testing]'") from None

    def report(pair: "Pair", found: "list[Difference]") -> None:
        tick()
        if found and campaign.counts["differed"] <= _SHOWN:
            print(pair, *(f"  {difference}" for difference in found[:3]), sep="\n", flush=True)

    check_outputs(save, inputs=code)
    campaign = Campaign(code, report, scout)
    with progress("calls compared") as tick:
        explore(campaign, transactions, seed)
    if not scout:
        _print_coverage(campaign.coverage, branches)
    counts = campaign.counts
    if save and len(campaign.sample):
        campaign.sample.save(save, _ABOUT)
        print(f"Saved {len(campaign.sample):,} calls in {save}.")
    print(
        f"{counts['transactions']:,} transactions and {counts['views']:,} views, of which "
        f"{counts['compared']:,} ran on both engines: {counts['differed'] or 'none'} differed."
    )
    if counts["differed"]:
        raise typer.Exit(1)
