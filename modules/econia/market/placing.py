"""The ways in to placing an order: by its owner's signature, or by a custodian's capability."""

from move_emu.port import U8, U64, U128, Address, Signer

from ...framework.signer import address_of
from .. import registry
from ..common import B, Q
from ..registry import CustodianCapability
from .orders import place_limit_order, place_market_order
from .passive import place_limit_order_passive_advance
from .structs import CRITICAL_HEIGHT, NO_CUSTODIAN, module


@module.public
def place_limit_order_user(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
    self_match_behavior: U8,
) -> tuple[U128, U64, U64, U64]:
    """Returns the order ID, and the base traded, quote traded and fees as a taker."""
    trader = address_of(user), market_id, NO_CUSTODIAN, integrator
    order = *trader, side, size, price, restriction, self_match_behavior
    return place_limit_order(base_type, quote_type, *order, CRITICAL_HEIGHT)


@module.entry
def place_limit_order_user_entry(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
    self_match_behavior: U8,
) -> None:
    terms = side, size, price, restriction, self_match_behavior
    place_limit_order_user(base_type, quote_type, user, market_id, integrator, *terms)


@module.public
def place_limit_order_custodian(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
    self_match_behavior: U8,
    custodian: CustodianCapability,
) -> tuple[U128, U64, U64, U64]:
    trader = owner, market_id, registry.get_custodian_id(custodian), integrator
    order = *trader, side, size, price, restriction, self_match_behavior
    return place_limit_order(base_type, quote_type, *order, CRITICAL_HEIGHT)


@module.public
def place_limit_order_passive_advance_user(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    advance_style: bool,
    target_advance_amount: U64,
) -> U128:
    trader = address_of(user), market_id, NO_CUSTODIAN, integrator
    order = *trader, side, size, advance_style, target_advance_amount
    return place_limit_order_passive_advance(base_type, quote_type, *order)


@module.entry
def place_limit_order_passive_advance_user_entry(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    advance_style: bool,
    target_advance_amount: U64,
) -> None:
    terms = side, size, advance_style, target_advance_amount
    place_limit_order_passive_advance_user(
        base_type, quote_type, user, market_id, integrator, *terms
    )


@module.public
def place_limit_order_passive_advance_custodian(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    advance_style: bool,
    target_advance_amount: U64,
    custodian: CustodianCapability,
) -> U128:
    trader = owner, market_id, registry.get_custodian_id(custodian), integrator
    order = *trader, side, size, advance_style, target_advance_amount
    return place_limit_order_passive_advance(base_type, quote_type, *order)


@module.public
def place_market_order_user(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    size: U64,
    self_match_behavior: U8,
) -> tuple[U64, U64, U64]:
    """Returns the base traded, quote traded and fees."""
    trader = address_of(user), market_id, NO_CUSTODIAN, integrator
    order = *trader, direction, size, self_match_behavior
    return place_market_order(base_type, quote_type, *order)


@module.entry
def place_market_order_user_entry(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    size: U64,
    self_match_behavior: U8,
) -> None:
    terms = direction, size, self_match_behavior
    place_market_order_user(base_type, quote_type, user, market_id, integrator, *terms)


@module.public
def place_market_order_custodian(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    integrator: Address,
    direction: bool,
    size: U64,
    self_match_behavior: U8,
    custodian: CustodianCapability,
) -> tuple[U64, U64, U64]:
    trader = owner, market_id, registry.get_custodian_id(custodian), integrator
    order = *trader, direction, size, self_match_behavior
    return place_market_order(base_type, quote_type, *order)
