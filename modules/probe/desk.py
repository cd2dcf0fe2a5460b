"""`probe::desk`: acts as a custodian or an underwriter, and swaps coins that it holds in hand."""

from move_emu.port import (
    KEY,
    U8,
    U64,
    U128,
    Address,
    Module,
    Signer,
    Struct,
    borrow_global,
    move_to,
)

from ..econia import assets, incentives, market, registry, user
from ..econia.common import B, Q
from ..econia.market.structs import ABORT, NO_RESTRICTION
from ..econia.registry import CustodianCapability, UnderwriterCapability
from ..framework import coin
from ..framework.aptos_coin import AptosCoin
from ..framework.coin import C
from ..framework.signer import address_of

module = Module("probe", "desk")


@module.struct(KEY)
class Custodian(Struct):
    cap: CustodianCapability


@module.struct(KEY)
class Underwriter(Struct):
    cap: UnderwriterCapability


@module.entry
def become_custodian(account: Signer) -> None:
    fee = coin.withdraw(AptosCoin, account, incentives.get_custodian_registration_fee())
    move_to(account, Custodian(registry.register_custodian_capability(fee)))


@module.entry
def become_underwriter(account: Signer) -> None:
    fee = coin.withdraw(AptosCoin, account, incentives.get_underwriter_registration_fee())
    move_to(account, Underwriter(registry.register_underwriter_capability(fee)))


@module.entry
def register_generic(
    quote_type: type[Q], account: Signer, name: str, lot: U64, tick: U64, minimum: U64
) -> None:
    fee = coin.withdraw(AptosCoin, account, incentives.get_market_registration_fee())
    cap = borrow_global(Underwriter, address_of(account)).cap
    market.register_market_base_generic(quote_type, name, lot, tick, minimum, fee, cap)


@module.entry
def deposit_generic(
    account: Signer, owner: Address, market_id: U64, custodian_id: U64, amount: U64
) -> None:
    cap = borrow_global(Underwriter, address_of(account)).cap
    user.deposit_generic_asset(owner, market_id, custodian_id, amount, cap)


@module.entry
def withdraw_generic(account: Signer, underwriter: Address, market_id: U64, amount: U64) -> None:
    cap = borrow_global(Underwriter, underwriter).cap
    user.withdraw_generic_asset_user(account, market_id, amount, cap)


@module.entry
def custodian_withdraw_generic(
    account: Signer, underwriter: Address, owner: Address, market_id: U64, amount: U64
) -> None:
    custodian = borrow_global(Custodian, address_of(account)).cap
    cap = borrow_global(Underwriter, underwriter).cap
    user.withdraw_generic_asset_custodian(owner, market_id, amount, custodian, cap)


@module.entry
def custodian_withdraw(
    coin_type: type[C], account: Signer, owner: Address, market_id: U64, amount: U64
) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    coin.deposit(owner, user.withdraw_coins_custodian(coin_type, owner, market_id, amount, cap))


@module.entry
def custodian_limit(
    base_type: type[B],
    quote_type: type[Q],
    account: Signer,
    owner: Address,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
    self_match: U8,
) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    order = market_id, integrator, side, size, price, restriction, self_match
    market.place_limit_order_custodian(base_type, quote_type, owner, *order, cap)


@module.entry
def custodian_passive(
    base_type: type[B],
    quote_type: type[Q],
    account: Signer,
    owner: Address,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    style: bool,
    amount: U64,
) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    order = market_id, integrator, side, size, style, amount
    market.place_limit_order_passive_advance_custodian(base_type, quote_type, owner, *order, cap)


@module.entry
def custodian_market(
    base_type: type[B],
    quote_type: type[Q],
    account: Signer,
    owner: Address,
    market_id: U64,
    integrator: Address,
    direction: bool,
    size: U64,
    self_match: U8,
) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    order = market_id, integrator, direction, size, self_match
    market.place_market_order_custodian(base_type, quote_type, owner, *order, cap)


@module.entry
def custodian_cancel(
    account: Signer, owner: Address, market_id: U64, side: bool, order_id: U128
) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    market.cancel_order_custodian(owner, market_id, side, order_id, cap)


@module.entry
def custodian_cancel_all(account: Signer, owner: Address, market_id: U64, side: bool) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    market.cancel_all_orders_custodian(owner, market_id, side, cap)


@module.entry
def custodian_resize(
    account: Signer, owner: Address, market_id: U64, side: bool, order_id: U128, size: U64
) -> None:
    cap = borrow_global(Custodian, address_of(account)).cap
    market.change_order_size_custodian(owner, market_id, side, order_id, size, cap)


@module.entry
def swap_coins(
    base_type: type[B],
    quote_type: type[Q],
    account: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    base: U64,
    quote: U64,
) -> None:
    order = market_id, integrator, direction, min_base, max_base, min_quote, max_quote, limit_price
    coins = coin.withdraw(base_type, account, base), coin.withdraw(quote_type, account, quote)
    base_coins, quote_coins, _, _, _ = market.swap_coins(base_type, quote_type, *order, *coins)
    coin.deposit(address_of(account), base_coins)
    coin.deposit(address_of(account), quote_coins)


@module.entry
def swap_generic(
    quote_type: type[Q],
    account: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    quote: U64,
) -> None:
    cap = borrow_global(Underwriter, address_of(account)).cap
    order = market_id, integrator, direction, min_base, max_base, min_quote, max_quote, limit_price
    coins = coin.withdraw(quote_type, account, quote)
    coins, _, _, _ = market.swap_generic(quote_type, *order, coins, cap)
    coin.deposit(address_of(account), coins)


@module.entry
def ladder(
    base_type: type[B],
    quote_type: type[Q],
    account: Signer,
    market_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    step: U64,
    count: U64,
) -> None:
    """Place `count` orders, `step` ticks apart."""
    for _ in range(count):
        order = market_id, integrator, side, size, price, NO_RESTRICTION, ABORT
        market.place_limit_order_user(base_type, quote_type, account, *order)
        price += step


@module.entry
def mint_asset(coin_type: type[C], econia_account: Signer, to: Address, amount: U64) -> None:
    coin.deposit(to, assets.mint(coin_type, econia_account, amount))
