"""`0x1::aptos_account`: transfers that create the recipient's account if need be."""

from collections.abc import Sequence

from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U64,
    Address,
    Module,
    Signer,
    Struct,
    borrow_global,
    exists,
)

from . import account, coin, error, fungible_asset, objects, primary_fungible_store
from .aptos_coin import AptosCoin
from .coin import C, Coin, CoinType
from .event import EventHandle
from .fungible_asset import APT_METADATA, Metadata
from .releases import V1_4, V1_45
from .signer import address_of, create_signer

module = Module("framework", "aptos_account")
v1_4, v1_45 = module.only(V1_4), module.only(V1_45)

EACCOUNT_DOES_NOT_ACCEPT_DIRECT_COIN_TRANSFERS = 3
EMISMATCHING_RECIPIENTS_AND_AMOUNTS_LENGTH = 5


@module.struct(DROP | STORE)
class DirectCoinTransferConfigUpdatedEvent(Struct):
    new_allow_direct_transfers: bool


@module.struct(KEY)
class DirectTransferConfig(Struct):
    allow_arbitrary_coin_transfers: bool
    update_coin_transfer_events: EventHandle[DirectCoinTransferConfigUpdatedEvent]


@v1_45.inline
def _apt_store(owner: Address) -> Address:
    address = objects.create_user_derived_object_address(owner, APT_METADATA)
    if fungible_asset.store_exists(address):
        return address
    metadata = objects.address_to_object(Metadata, APT_METADATA)
    return objects.object_address(primary_fungible_store.create_primary_store(owner, metadata))


@v1_45.friend
def register_apt(owner: Signer) -> None:
    _apt_store(address_of(owner))


@v1_45.entry
def create_account(auth_key: Address) -> None:
    register_apt(account.create_account(auth_key))


@v1_4.entry
def create_account_(auth_key: Address) -> None:
    coin.register(AptosCoin, account.create_account(auth_key))


@v1_45.entry
@v1_45.friend
def fungible_transfer_only(source: Signer, to: Address, amount: U64) -> None:
    source_store, target_store = _apt_store(address_of(source)), _apt_store(to)
    fungible_asset.withdraw_permission_check_by_address(source, source_store, amount)
    asset = fungible_asset.unchecked_withdraw(source_store, amount)
    fungible_asset.unchecked_deposit(target_store, asset)


@v1_45.entry
def transfer(source: Signer, to: Address, amount: U64) -> None:
    if not account.exists_at(to):
        create_account(to)
    fungible_transfer_only(source, to, amount)


@v1_4.entry
def transfer_(source: Signer, to: Address, amount: U64) -> None:
    if not account.exists_at(to):
        create_account(to)
    if not coin.is_account_registered(AptosCoin, to):
        coin.register(AptosCoin, create_signer(to))
    coin.transfer(AptosCoin, source, to, amount)


@module.entry
def batch_transfer(source: Signer, recipients: Sequence[Address], amounts: Sequence[U64]) -> None:
    paired = len(recipients) == len(amounts)
    assert paired, error.invalid_argument(EMISMATCHING_RECIPIENTS_AND_AMOUNTS_LENGTH)
    for to, amount in zip(recipients, amounts, strict=True):
        transfer(source, to, amount)


@module.view
def can_receive_direct_coin_transfers(address: Address) -> bool:
    return (
        not exists(DirectTransferConfig, address)
        or borrow_global(DirectTransferConfig, address).allow_arbitrary_coin_transfers
    )


@module.public
def deposit_coins(to: Address, coins: Coin[C]) -> None:
    if not account.exists_at(to):
        create_account(to)
    if not coin.is_account_registered(CoinType, to):
        welcome = can_receive_direct_coin_transfers(to)
        assert welcome, error.permission_denied(EACCOUNT_DOES_NOT_ACCEPT_DIRECT_COIN_TRANSFERS)
        coin.register(CoinType, create_signer(to))
    coin.deposit(to, coins)


@module.entry
def transfer_coins(coin_type: type[C], sender: Signer, to: Address, amount: U64) -> None:
    deposit_coins(to, coin.withdraw(coin_type, sender, amount))
