"""`move-emu estimate`."""

import json
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from move_emu import scenario
from move_emu.api.chain import Chain
from move_emu.api.estimates import Estimate, estimate_transaction
from move_emu.chain import OCTAS_PER_APT, networks, schedules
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
from move_emu.cli.progress import progress
from move_emu.display import columns, reports
from move_emu.errors import InputError, suggest

_APT_AMOUNT = re.compile(r"([0-9](?:_?[0-9]){0,11}(?:\.[0-9]{1,8})?)(?:\s*APT)?")
_DECLARING = "Make it, with 10 APT, by --fund {0}=10. Or write an address, such as @0xb0b."

Column = tuple[Chain, Estimate]


def estimate(
    given: Annotated[
        list[str],
        typer.Argument(
            metavar="[SCENARIO] CALL",
            help="A scenario to run first, and a call as a scenario has it: "
            "'ace: aptos_account::transfer(@0xb0b, 1 APT)', or 'publish \"PATH\"'.",
        ),
    ],
    compare: Annotated[
        list[str] | None,
        typer.Option(metavar="NETWORK|SCHEDULE", help="Add a column. Repeat it, or use commas."),
    ] = None,
    fund: Annotated[
        list[str] | None,
        typer.Option(metavar="WHO=APT", help="First give APT to an address or a named account."),
    ] = None,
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
    """Say what one call costs, and the smallest max_gas_amount with which it succeeds."""
    prelude, call = _prelude_and_call(given)
    lets = pairs("--let", variables)
    if lets and not prelude:
        raise InputError("--let overrides a `let` of a scenario, and none is given.")
    gifts = {who: _octas(amount) for who, amount in pairs("--fund", fund).items()}
    if prelude and not (network or state or fork):
        network = prelude.network
    options = chain_options(network, schedule, overrides, packages, engine, code)

    first = open_chain(options, state, fork, at)
    at = first.version if fork else None
    others = _alternatives(compare or [], first, has_state=bool(state or fork))
    chains = [first, *(open_chain(options | other, state, fork, at) for other in others)]
    found = []
    for chain in chains:
        try:
            found.append((chain, _estimate_on(chain, prelude, lets, gifts, call)))
        except InputError as error:
            raise InputError(f"on {_label(chain)}: {error}" if compare else error) from None

    if as_json:
        described = [_to_json(*column) for column in found]
        print(json.dumps({"estimates": described} if compare else described[0]))
    else:
        if not all(result.receipt.discarded for _, result in found):
            print(_table(found))
        for note in _notes(found):
            print(note)
    if not all(result.success for _, result in found):
        raise typer.Exit(1)


def _prelude_and_call(given: list[str]) -> tuple[scenario.Scenario | None, str]:
    *paths, call = given
    if len(paths) > 1 or not ("(" in call or call.lstrip().startswith("publish ")):
        raise InputError(
            "end with one call, in quotes: "
            "move-emu estimate [SCENARIO] 'ace: aptos_account::transfer(@0xb0b, 1 APT)'"
        )
    return scenario.load(Path(paths[0])) if paths else None, call


def _octas(text: str) -> int:
    found = _APT_AMOUNT.fullmatch(text)
    if not found:
        raise InputError(f"--fund: {text!r} is not an amount of APT, such as 0.5 or 1_000.")
    return int(Decimal(found[1]) * OCTAS_PER_APT)


def _alternatives(names: list[str], first: Chain, has_state: bool) -> Iterator[dict[str, Any]]:
    """The network and schedule of each name that is not already a column."""
    known, seen = networks.by_name(), {(first.network.name, first.schedule.name)}
    for text in names:
        for name in [text] if Path(text).is_file() else map(str.strip, text.split(",")):
            try:
                schedule = schedules.find(known[name].schedule if name in known else name or "?")
            except InputError:
                if Path(name).is_file():
                    raise
                hint = suggest(name, [*known, *schedules.names()])
                raise InputError(f"--compare: {name!r} is no network or schedule.{hint}") from None
            fitting = networks.for_feature_version(schedule.feature_version) or first.network
            network = known.get(name, fitting)
            if has_state and network.family != first.network.family:
                raise InputError(
                    f"--compare {name} needs {network.name}, but this state is of "
                    f"{first.network.name}. To compare networks, build the state with a scenario."
                )
            if has_state and name not in known:
                network = first.network
            if (network.name, schedule.name) not in seen:
                seen.add((network.name, schedule.name))
                yield {"network": network.name, "schedule": schedule}


def _estimate_on(
    chain: Chain,
    prelude: scenario.Scenario | None,
    lets: dict[str, str],
    gifts: dict[str, int],
    call: str,
) -> Estimate:
    if prelude:
        scenario.prepare(prelude, chain)
    for who, octas in gifts.items():
        chain.fund(who.removeprefix("@"), octas)
    done = scenario.empty(chain)
    if prelude:
        with progress("steps") as tick:
            done = scenario.run(
                prelude, chain, variables=lets, on_step=lambda _: tick(), keep_steps=False
            )
    if done.failures:
        reason = f"The scenario failed on {_label(chain)}, so there is no estimate."
        print(*done.failures, reason, sep="\n", file=sys.stderr)
        raise typer.Exit(1)
    return estimate_transaction(chain, done.call(call, _DECLARING))


def _label(chain: Chain) -> str:
    return reports.printable(f"{chain.network.name} {chain.schedule.name}")


def _to_json(chain: Chain, result: Estimate) -> dict[str, Any]:
    return {
        "network": chain.network.name,
        "schedule": chain.schedule.name,
        **reports.receipt_json(result.receipt),
        "net_apt": reports.decimal(result.net_apt),
        "min_max_gas": result.min_max_gas,
        "as_given": result.as_given.vm_status,
    }


def _cells(result: Estimate) -> dict[str, str]:
    least = result.min_max_gas
    cells, totals = {}, reports.gas_totals(result.receipt.gas)
    for total, parts in reports.gas_breakdown(result.receipt.gas).items():
        cells[total] = f"{totals[total]:,.2f}"
        cells |= {f"  {part}": f"{units:,.2f}" for part, units in parts.items()}
    cells |= {
        "gas units": f"{result.gas_used:,}",
        "gas price, octas": f"{result.receipt.transaction.gas_unit_price:,}",
        "fee, APT": f"{Decimal(result.fee) / OCTAS_PER_APT:,.8f}",
        "refund, APT": f"{Decimal(result.refund) / OCTAS_PER_APT:,.8f}",
        "net cost, APT": f"{result.net_apt:,.8f}",
        "smallest max_gas_amount": "none" if least is None else f"{least:,}",
    }
    return dict.fromkeys(cells, "-") if result.receipt.discarded else cells


def _table(found: list[Column]) -> str:
    cells = [_cells(result) for _, result in found]
    rows = [[name, *(column[name] for column in cells)] for name in cells[0]]
    headings = ["", *(_label(chain) for chain, _ in found)]
    return columns.align(headings, rows, right=range(1, len(headings)))


def _notes(found: list[Column]) -> Iterator[str]:
    for chain, result in found:
        notes = []
        if not result.success:
            notes.append(f"cannot succeed: {reports.outcome_text(result.receipt.outcome)}")
            notes += reports.stack_lines(result.receipt)
            if result.receipt.outcome.name in reports.PENNILESS:
                notes.append("to give the sender APT, add --fund WHO=APT, as in --fund ace=10")
        elif result.as_given.status != "Success":
            notes.append(f"with its own max_gas: {reports.outcome_text(result.as_given)}")
        if result.receipt.caveat:
            notes.append(f"inexact: {result.receipt.caveat}")
        place = f"{_label(chain)}: " if len(found) > 1 else ""
        yield from (reports.printable(place + note) for note in notes)
