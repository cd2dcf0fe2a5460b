"""The unit of each of Econia's parameters, so that a scenario cannot pass one for another."""

from typing import cast

from move_emu import Chain, InputError
from move_emu.scenario.units import PLAIN, Call, Unit, amount_of

from ..market.structs import PERCENT
from .market import Market

_SIZES = ("size", "new_size")
_PRICES = ("price", "limit_price", "step")
_ADVANCES = ("target_advance_amount", "amount")
_BASE = ("lot_size", "lot", "min_base", "max_base", "base")
_QUOTE = ("tick_size", "tick", "min_quote", "max_quote", "quote", "max_quote_units")


def _market(call: Call) -> Market | None:
    chain, market_id = cast(Chain, call.chain), call.arguments["market_id"]
    try:
        return Market(chain, int(market_id)) if isinstance(market_id, int) else None
    except InputError:
        return None  # The call itself will abort, as it does on the chain.


def lots_of(market: Market | None) -> Unit:
    advice = f"For a size in coins, write lots({market.id if market else 'MARKET'}, SIZE)."
    return Unit("lots", worth=market.lot_worth if market else "", advice=advice)


def ticks_of(market: Market | None) -> Unit:
    advice = f"For a price in coins, write ticks({market.id if market else 'MARKET'}, PRICE)."
    return Unit("ticks", worth=market.tick_worth if market else "", advice=advice)


def _is_ours(call: Call) -> bool:
    addresses = call.chain.program.addresses
    return call.function.address in (addresses.get(name) for name in ("econia", "econia2", "probe"))


def _of_an_order(call: Call, parameter: str) -> Unit | None:
    """These names mean the same in a contract that trades on Econia for its users."""
    arguments = call.arguments
    if parameter in _SIZES:
        return lots_of(_market(call))
    if parameter in _PRICES:
        return ticks_of(_market(call))
    style = arguments.get("advance_style", arguments.get("style"))
    if parameter in _ADVANCES and style is not None:
        return Unit("percent") if style is PERCENT else _of_an_order(call, "price")
    return None


def unit(call: Call, parameter: str) -> Unit | None:
    ours, types, names = _is_ours(call), call.function.arguments, call.arguments.keys()
    trades = "market_id" in names and (ours or not names.isdisjoint(("side", "direction")))
    if trades and (found := _of_an_order(call, parameter)):
        return found
    if not ours and not trades:
        return None
    is_generic = "generic" in call.function.name
    if parameter in _BASE and types:
        return Unit("units of the generic asset") if is_generic else amount_of(types[0])
    if parameter in _QUOTE and types:
        return amount_of(types[0 if len(types) == 1 else 1])
    if not ours:
        return None
    if parameter in ("min_size", "minimum"):
        return Unit("lots", advice="Divide the smallest order by the size of a lot.")
    if parameter.endswith("_parcels"):
        return Unit("parcels")
    if types and (parameter == "amount" or parameter.endswith(("_fee", "_tiers"))):
        return amount_of(types[-1])
    return PLAIN
