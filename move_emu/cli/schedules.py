"""`move-emu schedules`."""

import json
from typing import Annotated, Any

import typer

from move_emu.chain import networks
from move_emu.chain.schedules import changes, find, names
from move_emu.cli.options import JsonOption
from move_emu.display import columns
from move_emu.gas.schedule import Schedule

Report = tuple[object, str]
"""As JSON, and as text."""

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
            (each["network"] or "none has its pricing rules") + " (default)" * each["default"],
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
    rows = [(name, _price(a), _price(b), _ratio(a, b)) for name, a, b in changed]
    table = columns.align(("Parameter", old.name, new.name, "Change"), rows, {1, 2, 3})
    verdict = f"Parameters: {len(changed)} different, {unchanged} the same."
    if old[_SCALE] != new[_SCALE]:
        verdict += f" {_SCALE} differs, so the two price gas in different units."
    return data, "\n\n".join([_list(old, new)[1], *([table] if changed else []), verdict])


def schedules(
    first: Annotated[
        str | None, typer.Argument(help="A schedule's name or file, to show its prices.")
    ] = None,
    second: Annotated[str | None, typer.Argument(help="Another, to compare with it.")] = None,
    as_json: JsonOption = False,
) -> None:
    """List the gas schedules, show one, or compare two."""
    if first is None:
        data, text = _list(*map(find, names()))
    elif second is None:
        data, text = _show(find(first))
    else:
        data, text = _compare(find(first), find(second))
    print(json.dumps(data, indent=2) if as_json else text)
