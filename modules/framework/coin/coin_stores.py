"""Release 1.4: an account registers a `CoinStore` for each coin, which takes two GUIDs."""

from move_emu.port import U64, Address, Signer, borrow_global, exists, move_to, unpack

from .. import account, error, event
from ..releases import V1_4
from ..signer import address_of
from .structs import (
    ECOIN_STORE_NOT_PUBLISHED,
    EFROZEN,
    EZERO_COIN_AMOUNT,
    BurnCapability,
    C,
    Coin,
    CoinStore,
    CoinType,
    DepositEvent,
    MintCapability,
    WithdrawEvent,
    module,
)
from .values import extract, merge, record_burn, record_mint, zero

v1_4 = module.only(V1_4)


@v1_4.view
def is_account_registered(coin_type: type[C], address: Address) -> bool:
    return exists(CoinStore[C], address)


@v1_4.public
def register(coin_type: type[C], owner: Signer) -> None:
    address = address_of(owner)
    if is_account_registered(coin_type, address):
        return
    account.register_coin(coin_type, address)
    deposits = account.new_event_handle(DepositEvent, owner)
    withdrawals = account.new_event_handle(WithdrawEvent, owner)
    move_to(owner, CoinStore[C](Coin[C](0), False, deposits, withdrawals))


@v1_4.inline
def _store(coin_type: type[C], address: Address) -> CoinStore[C]:
    assert is_account_registered(coin_type, address), error.not_found(ECOIN_STORE_NOT_PUBLISHED)
    return borrow_global(CoinStore[C], address)


@v1_4.view
def balance(coin_type: type[C], owner: Address) -> U64:
    return _store(coin_type, owner).coin.value


@v1_4.public
def deposit(address: Address, coins: Coin[C]) -> None:
    store = _store(CoinType, address)
    assert not store.frozen, error.permission_denied(EFROZEN)
    event.emit_event(store.deposit_events, DepositEvent(coins.value))
    merge(store.coin, coins)


@v1_4.public
def withdraw(coin_type: type[C], owner: Signer, amount: U64) -> Coin[C]:
    store = _store(coin_type, address_of(owner))
    assert not store.frozen, error.permission_denied(EFROZEN)
    event.emit_event(store.withdraw_events, WithdrawEvent(amount))
    return extract(store.coin, amount)


@v1_4.entry
def transfer(coin_type: type[C], sender: Signer, to: Address, amount: U64) -> None:
    deposit(to, withdraw(coin_type, sender, amount))


@v1_4.public
def mint(amount: U64, capability: MintCapability[C]) -> Coin[C]:
    if amount == 0:
        return zero(CoinType)
    record_mint(CoinType, amount)
    return Coin[C](amount)


@v1_4.public
def burn(coins: Coin[C], capability: BurnCapability[C]) -> None:
    assert unpack(coins).value > 0, error.invalid_argument(EZERO_COIN_AMOUNT)
    record_burn(CoinType, coins.value)


@v1_4.public
def burn_from(address: Address, amount: U64, capability: BurnCapability[C]) -> None:
    if amount != 0:
        burn(extract(borrow_global(CoinStore[C], address).coin, amount), capability)
