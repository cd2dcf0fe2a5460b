"""`econia2::desk`: entry points and views for what only another module could reach.

It is ours, and no part of the original. Econia 2 has no views, and no entry function that moves
collateral or acts as a custodian.
"""

from move_emu.port import (
    COPY,
    DROP,
    KEY,
    U64,
    U128,
    Address,
    Module,
    Signer,
    Struct,
    borrow_global,
    exists,
    move_to,
)

from ..framework import coin
from ..framework.coin import C
from ..framework.signer import address_of
from . import critbit, init, market, registry, user
from . import order_id as order_ids
from .common import ASK, NO_CUSTODIAN, B, E, Q
from .critbit import LEFT, RIGHT
from .registry import CustodianCapability

module = Module("econia2", "desk")

E_NOT_CUSTODIAN = 0
E_ALREADY_CUSTODIAN = 1


@module.struct(KEY)
class Custodian(Struct):
    capability: CustodianCapability


@module.struct(COPY | DROP, immutable=True)
class OrderView(Struct):
    order_id: U128
    price: U64
    base_parcels: U64
    user: Address
    custodian_id: U64


@module.struct(COPY | DROP, immutable=True)
class Balances(Struct):
    base_total: U64
    base_available: U64
    quote_total: U64
    quote_available: U64


@module.private
def init_module(econia: Signer) -> None:
    init.init_econia(econia)


@module.entry
def deposit(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    coin_type: type[C],
    account: Signer,
    custodian_id: U64,
    amount: U64,
) -> None:
    """Move coins from the sender's wallet into one of its market accounts."""
    info = user.market_account_info(base, quote, exponent, custodian_id)
    coins = coin.withdraw(coin_type, account, amount)
    user.deposit_collateral(coin_type, address_of(account), info, coins)


@module.entry
def withdraw(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    coin_type: type[C],
    account: Signer,
    amount: U64,
) -> None:
    info = user.market_account_info(base, quote, exponent, NO_CUSTODIAN)
    coins = user.withdraw_collateral_user(coin_type, account, info, amount)
    coin.register(coin_type, account)
    coin.deposit(address_of(account), coins)


@module.entry
def ladder(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    account: Signer,
    host: Address,
    side: bool,
    base_parcels: U64,
    price: U64,
    step: U64,
    count: U64,
) -> None:
    """Place `count` orders, at prices that rise by `step`."""
    for rung in range(count):
        order = side, base_parcels, price + rung * step
        market.place_limit_order_user(base, quote, exponent, account, host, *order)


@module.entry
def become_custodian(account: Signer) -> None:
    assert not exists(Custodian, address_of(account)), E_ALREADY_CUSTODIAN
    move_to(account, Custodian(registry.register_custodian_capability()))


@module.inline
def _capability(holder: Address) -> CustodianCapability:
    assert exists(Custodian, holder), E_NOT_CUSTODIAN
    return borrow_global(Custodian, holder).capability


@module.entry
def custodian_limit(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    account: Signer,
    owner: Address,
    host: Address,
    side: bool,
    base_parcels: U64,
    price: U64,
) -> None:
    order = side, base_parcels, price, _capability(address_of(account))
    market.place_limit_order_custodian(base, quote, exponent, owner, host, *order)


@module.entry
def custodian_cancel(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    account: Signer,
    owner: Address,
    host: Address,
    side: bool,
    order_id: U128,
) -> None:
    order = side, order_id, _capability(address_of(account))
    market.cancel_limit_order_custodian(base, quote, exponent, owner, host, *order)


@module.entry
def custodian_market(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    account: Signer,
    owner: Address,
    host: Address,
    style: bool,
    max_base_parcels: U64,
    max_quote_units: U64,
) -> None:
    order = style, max_base_parcels, max_quote_units, _capability(address_of(account))
    market.fill_market_order_custodian(base, quote, exponent, owner, host, *order)


@module.entry
def custodian_withdraw(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    coin_type: type[C],
    account: Signer,
    owner: Address,
    amount: U64,
) -> None:
    """The coins go to the owner's wallet."""
    custodian = _capability(address_of(account))
    info = user.market_account_info(base, quote, exponent, registry.custodian_id(custodian))
    coins = user.withdraw_collateral_custodian(coin_type, owner, info, amount, custodian)
    coin.deposit(owner, coins)


@module.view
def custodian_id(holder: Address) -> U64:
    return registry.custodian_id(_capability(holder))


@module.view
def order_id(price: U64, serial_id: U64, side: bool) -> U128:
    return order_ids.order_id(price, serial_id, side)


@module.view
def balances(
    base: type[B], quote: type[Q], exponent: type[E], owner: Address, custodian_id: U64
) -> Balances:
    info = user.market_account_info(base, quote, exponent, custodian_id)
    return Balances(*user.coin_counts(owner, info))


@module.view
def orders(
    base: type[B], quote: type[Q], exponent: type[E], host: Address, side: bool
) -> list[OrderView]:
    """One side of a book, in the order in which it would fill."""
    tree = market.borrow_orders(base, quote, exponent, host, side)
    if critbit.is_empty(tree):
        return []
    direction, views = RIGHT if side == ASK else LEFT, []
    key, order, parent, _ = critbit.traverse_init_mut(tree, direction)
    while True:
        views.append(OrderView(key, order_ids.price(key), *market.order_fields(order)))
        if len(views) == critbit.length(tree):
            return views
        key, order, parent, _ = critbit.traverse_mut(tree, key, parent, direction)
