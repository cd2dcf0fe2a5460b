"""What scenarios can call. There the function's name gives the unit, so `2` is nominal too."""

from decimal import Decimal

from move_emu import Address, Chain, InputError
from move_emu.scenario.units import Measure, Nominal

from .amounts import Asset
from .choices import ASK
from .market import Market
from .order_ids import OrderId, decode_order_id
from .parameters import get_price_integer, get_size_integer
from .scenario_units import lots_of, ticks_of


def _check_nominal(market: Market, asset: Asset, value: object) -> None:
    """Refuse an amount of another coin, and what is in lots or ticks already."""
    if isinstance(value, Measure):
        raise InputError(f"expected an amount of {asset.symbol}, not {value} {value.unit}.")
    if isinstance(value, Nominal) and market.chain.tag(asset.type) not in value.unit.coins:
        raise InputError(f"expected an amount of {asset.symbol}, not {value.unit}.")


def lots(chain: Chain, market_id: int, size: Decimal) -> int:
    """A nominal size, in lots."""
    market = Market(chain, market_id)
    _check_nominal(market, market.base, size)
    count = get_size_integer(size, market.lot_size, market.base.decimals)
    return Measure(count, lots_of(market))


def ticks(chain: Chain, market_id: int, price: Decimal) -> int:
    """A nominal price, in ticks for each lot."""
    market = Market(chain, market_id)
    _check_nominal(market, market.quote, price)
    decimals = market.base.decimals, market.quote.decimals
    count = get_price_integer(price, market.lot_size, market.tick_size, *decimals)
    return Measure(count, ticks_of(market))


def last_order(chain: Chain, market_id: int, who: Address) -> int:
    """The ID of an account's newest open order."""
    orders = Market(chain, market_id).trader(who).open_orders()
    if not orders:
        raise InputError(f"{who} has no open order on market {market_id}.")
    return int(orders[-1].id)


def _posted(order_id: int) -> OrderId:
    if not (decoded := decode_order_id(order_id)).posted:
        raise InputError(f"order {order_id} never posted, so its ID holds no side or price.")
    return decoded


def order_counter(_: Chain, order_id: int) -> int:
    return decode_order_id(order_id).counter


def order_price(_: Chain, order_id: int) -> int:
    """In ticks."""
    return Measure(_posted(order_id).price or 0, ticks_of(None))


def order_side(_: Chain, order_id: int) -> bool:
    """True for an ask."""
    return _posted(order_id).side is ASK
