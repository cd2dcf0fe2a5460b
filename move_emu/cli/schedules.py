"""`move-emu schedules`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from move_emu.chain import networks
from move_emu.chain.schedules import changes, find, names
from move_emu.cli.options import JsonOption
from move_emu.display import columns
from move_emu.display.reports import printable
from move_emu.errors import InputError
from move_emu.gas.schedule import Schedule

if TYPE_CHECKING:
    from move_emu.remote.forks.surveying import Survey

Report = tuple[object, str]
"""As JSON, and as text."""

_NO_NETWORK = "none has its pricing rules"
_SCALE = "txn.gas_unit_scaling_factor"


def _describe(schedule: Schedule) -> dict[str, Any]:
    network = networks.for_feature_version(schedule.feature_version)
    return {
        "name": schedule.name,
        "feature_version": schedule.feature_version,
        "parameters": len(schedule.prices),
        "network": network and network.name,
        "default": bool(network and network.schedule == schedule.name),
    }


def _list(*listed: Schedule) -> Report:
    described = list(map(_describe, listed))
    rows = [
        (
            each["name"],
            str(each["feature_version"]),
            str(each["parameters"]),
            f"{each['network']} (default)" if each["default"] else each["network"] or _NO_NETWORK,
        )
        for each in described
    ]
    return described, columns.align(
        ("Schedule", "Feature version", "Parameters", "Network"), rows, {1, 2}
    )


def _show(schedule: Schedule) -> Report:
    prices = dict(sorted(schedule.prices.items()))
    rows = [(parameter, _price(price)) for parameter, price in prices.items()]
    table = columns.align(("Parameter", "Price"), rows, {1})
    return _describe(schedule) | {"prices": prices}, f"{_list(schedule)[1]}\n\n{table}"


def _price(price: int | None) -> str:
    return "-" if price is None else f"{price:,}"


def _ratio(old: int | None, new: int | None) -> str:
    if old is None or new is None:
        return "added" if old is None else "removed"
    return f"x{new / old:.4g}" if old else ""


def _compare(old: Schedule, new: Schedule) -> Report:
    changed = changes(old, new)
    unchanged = len(old.prices.keys() | new.prices.keys()) - len(changed)
    data = {
        "old": _describe(old),
        "new": _describe(new),
        "unchanged": unchanged,
        "changes": [change._asdict() for change in changed],
    }
    rows = [(printable(name), _price(a), _price(b), _ratio(a, b)) for name, a, b in changed]
    table = columns.align(("Parameter", old.name, new.name, "Change"), rows, {1, 2, 3})
    verdict = f"Parameters: {len(changed)} different, {unchanged} the same."
    if old[_SCALE] != new[_SCALE]:
        verdict += f" {_SCALE} differs, so the two price gas in different units."
    return data, "\n\n".join([_list(old, new)[1], *([table] if changed else []), verdict])


def _survey(survey: "Survey") -> Report:
    schedule, unknown, ledger = survey.schedule, survey.unknowns, survey.ledger
    version, network = schedule.feature_version, _describe(schedule)["network"]
    shipped = schedule.name if schedule.name in names() else None
    until = networks.find(networks.DEFAULT).modelled_until
    data = {
        "chain_id": ledger.chain_id,
        "version": ledger.version,
        "feature_version": version,
        "network": network,
        "schedule": shipped,
        "flags": sorted(survey.flags),
        "known": not any(unknown),
        "unknown_version": unknown.version,
        "unknown_flags": unknown.flags,
        "unknown_prices": {name: schedule[name] for name in unknown.prices},
        "missing_prices": unknown.missing_prices,
        "modelled_until": str(until),
    }
    rules = "NOT KNOWN" if unknown.version else f"known, and run as {network}"
    flags = f"NOT KNOWN: {', '.join(map(str, unknown.flags))}" if unknown.flags else "all known"
    prices = f"the same as {shipped}" if shipped else "all known; a fork takes the node's figures"
    if unknown.prices or unknown.missing_prices:
        prices = f"{len(unknown.prices)} NOT KNOWN, and {len(unknown.missing_prices)} missing"
    lines = [
        f"Chain {ledger.chain_id}, at version {ledger.version:,}.",
        f"Gas feature version {version}: {rules}.",
        f"{len(survey.flags)} feature flags are on: {flags}.",
        f"{len(schedule.prices)} prices: {prices}.",
        *(f"  not charged here: {printable(name)} = {schedule[name]:,}" for name in unknown.prices),
        *(f"  missing from the node: {name}" for name in unknown.missing_prices),
        f"Rules that begin on a date show in no state. We know those up to {until}.",
    ]
    return data, "\n".join(lines)


def schedules(
    first: Annotated[
        str | None, typer.Argument(help="A schedule's name or file, to show its prices.")
    ] = None,
    second: Annotated[str | None, typer.Argument(help="Another, to compare with it.")] = None,
    as_json: JsonOption = False,
    node: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="Say whether we know this node's version, flags and prices, and exit with 1 if "
            "not. With a schedule, compare that with the node's. A URL, testnet or mainnet.",
        ),
    ] = None,
) -> None:
    """List the gas schedules, show one, compare two, or check a node's."""
    chosen, is_known = [find(name) for name in (first, second) if name is not None], True
    if node is not None:
        from move_emu.remote.client import endpoints  # The HTTP client is slow to import.
        from move_emu.remote.forks import surveying

        if second is not None:
            raise InputError("--node takes the place of the second schedule: give one at most.")
        survey = surveying.survey(endpoints.find(node))
        data, text = _compare(chosen[0], survey.schedule) if chosen else _survey(survey)
        is_known = bool(chosen) or not any(survey.unknowns)
    elif not chosen:
        data, text = _list(*map(find, names()))
    else:
        data, text = _show(*chosen) if second is None else _compare(*chosen)
    print(json.dumps(data, indent=2) if as_json else text)
    if not is_known:
        raise typer.Exit(1)
