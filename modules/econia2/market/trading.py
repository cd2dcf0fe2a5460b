"""The ways in to trading: by a user's signature, or by a custodian's capability."""

from move_emu.port import U64, U128, Address, Signer

from ...framework.signer import address_of
from .. import registry
from ..common import NO_CUSTODIAN, B, E, Q
from ..registry import CustodianCapability
from .limit_orders import cancel_limit_order, place_limit_order
from .matching import fill_market_order
from .structs import module


@module.entry
def place_limit_order_user(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Signer,
    host: Address,
    side: bool,
    base_parcels: U64,
    price: U64,
) -> None:
    trader = address_of(user), host, NO_CUSTODIAN
    place_limit_order(base, quote, exponent, *trader, side, base_parcels, price)


@module.public
def place_limit_order_custodian(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    host: Address,
    side: bool,
    base_parcels: U64,
    price: U64,
    custodian: CustodianCapability,
) -> None:
    trader = user, host, registry.custodian_id(custodian)
    place_limit_order(base, quote, exponent, *trader, side, base_parcels, price)


@module.entry
def cancel_limit_order_user(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Signer,
    host: Address,
    side: bool,
    order_id: U128,
) -> None:
    trader = address_of(user), host, NO_CUSTODIAN
    cancel_limit_order(base, quote, exponent, *trader, side, order_id)


@module.public
def cancel_limit_order_custodian(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    host: Address,
    side: bool,
    order_id: U128,
    custodian: CustodianCapability,
) -> None:
    trader = user, host, registry.custodian_id(custodian)
    cancel_limit_order(base, quote, exponent, *trader, side, order_id)


@module.entry
def fill_market_order_user(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Signer,
    host: Address,
    style: bool,
    max_base_parcels: U64,
    max_quote_units: U64,
) -> None:
    trader = address_of(user), host, NO_CUSTODIAN
    fill_market_order(base, quote, exponent, *trader, style, max_base_parcels, max_quote_units)


@module.public
def fill_market_order_custodian(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    host: Address,
    style: bool,
    max_base_parcels: U64,
    max_quote_units: U64,
    custodian: CustodianCapability,
) -> None:
    trader = user, host, registry.custodian_id(custodian)
    fill_market_order(base, quote, exponent, *trader, style, max_base_parcels, max_quote_units)
