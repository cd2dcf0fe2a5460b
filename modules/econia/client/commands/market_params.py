"""`move-emu market-params`."""

import json
from typing import Annotated

import typer

from move_emu.cli.options import JsonOption
from move_emu.display.columns import align

from ..amounts import exact, plain
from ..parameters import (
    get_market_parameters_integer,
    get_market_parameters_nominal,
    get_max_price_nominal,
)


def market_params(
    base_decimals: Annotated[int, typer.Option(metavar="N", help="Such as 8 for APT.")],
    quote_decimals: Annotated[int, typer.Option(metavar="N", help="Such as 6 for USDC.")],
    size_precision: Annotated[
        str, typer.Option(metavar="AMOUNT", help="The step between sizes, in base coins.")
    ],
    price_precision: Annotated[
        str, typer.Option(metavar="AMOUNT", help="The step between prices, in quote coins.")
    ],
    min_size: Annotated[
        str, typer.Option(metavar="AMOUNT", help="The smallest order, in base coins.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Work out the integers that register an Econia market, and its highest price."""
    decimals = base_decimals, quote_decimals
    found = get_market_parameters_integer(size_precision, price_precision, min_size, *decimals)
    lot, tick, least = map(plain, get_market_parameters_nominal(*found, *decimals))
    highest = plain(get_max_price_nominal(price_precision))
    if as_json:
        print(json.dumps(found._asdict() | {"min_size_nominal": least, "max_price": highest}))
        return
    rounded = "" if exact(least, "it") == exact(min_size, "it") else ", rounded up to a whole lot"
    rows = [
        ("lot_size", str(found.lot_size), f"base subunits, or {lot} base coins"),
        ("tick_size", str(found.tick_size), f"quote subunits, or {tick} quote coins"),
        ("min_size", str(found.min_size), f"lots, or {least} base coins{rounded}"),
        ("max_price", highest, "quote coins for one base coin"),
    ]
    print(align(("parameter", "value", "unit"), rows, right={1}))
