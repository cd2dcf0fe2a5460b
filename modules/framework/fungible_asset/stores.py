"""Fungible stores: creating them, and checking and changing their balances."""

from move_emu.port import (
    U64,
    Address,
    Signer,
    UnsupportedError,
    borrow_global,
    copy,
    exists,
    move_to,
    unpack,
)

from .. import aggregator_v2, aggregators, error, event, features, objects
from ..objects import ConstructorRef, Object, T
from ..option import Option
from ..signer import address_of, check_permission_consume
from .structs import (
    APT_METADATA,
    EFUNGIBLE_ASSET_AND_STORE_MISMATCH,
    EFUNGIBLE_STORE_EXISTENCE,
    EINSUFFICIENT_BALANCE,
    EINVALID_DISPATCHABLE_OPERATIONS,
    ENOT_STORE_OWNER,
    ESTORE_IS_FROZEN,
    EWITHDRAW_PERMISSION_DENIED,
    ConcurrentFungibleBalance,
    Deposit,
    DispatchFunctionStore,
    FunctionInfo,
    FungibleAsset,
    FungibleStore,
    Metadata,
    Untransferable,
    Withdraw,
    WithdrawPermission,
    module,
)
from .supply import burn_internal


@module.view
def is_untransferable(metadata: Object[T]) -> bool:
    return exists(Untransferable, objects.object_address(metadata))


@module.public
def create_store(constructor: ConstructorRef, metadata: Object[T]) -> Object[FungibleStore]:
    owner = objects.generate_signer(constructor)
    move_to(owner, FungibleStore(objects.convert(metadata, Metadata), 0, False))
    if is_untransferable(metadata):
        raise UnsupportedError("there is no port of untransferable fungible assets.")
    if features.is_enabled(features.DEFAULT_TO_CONCURRENT_FUNGIBLE_BALANCE):
        move_to(owner, ConcurrentFungibleBalance(aggregators.create_unbounded_aggregator(U64)))
    return objects.object_from_constructor_ref(FungibleStore, constructor)


@module.view
def store_exists(store: Address) -> bool:
    return exists(FungibleStore, store)


@module.inline
def _store_at(address: Address) -> FungibleStore:
    assert exists(FungibleStore, address), error.not_found(EFUNGIBLE_STORE_EXISTENCE)
    return borrow_global(FungibleStore, address)


@module.inline
def _is_concurrent(store: FungibleStore, address: Address) -> bool:
    return store.balance == 0 and exists(ConcurrentFungibleBalance, address)


@module.private
def has_balance_dispatch_function(metadata: Object[Metadata]) -> bool:
    address = objects.object_address(metadata)
    if address != APT_METADATA and exists(DispatchFunctionStore, address):
        return borrow_global(DispatchFunctionStore, address).derived_balance_function.is_some()
    return False


@module.private
def balance_impl(store: Object[T]) -> U64:
    address = objects.object_address(store)
    held = _store_at(objects.object_address(store))
    if _is_concurrent(held, address):
        return aggregators.read(borrow_global(ConcurrentFungibleBalance, address).balance)
    return held.balance


@module.view
def balance(store: Object[T]) -> U64:
    hooked = has_balance_dispatch_function(_store_at(objects.object_address(store)).metadata)
    assert not hooked, error.invalid_argument(EINVALID_DISPATCHABLE_OPERATIONS)
    return balance_impl(store)


@module.friend
def is_address_balance_at_least(address: Address, amount: U64) -> bool:
    if not exists(FungibleStore, address):
        return amount == 0
    store = borrow_global(FungibleStore, address)
    if _is_concurrent(store, address):
        return aggregators.read(borrow_global(ConcurrentFungibleBalance, address).balance) >= amount
    return store.balance >= amount


@module.inline
def _asset_address(store: Object[T]) -> Address:
    return objects.object_address(_store_at(objects.object_address(store)).metadata)


@module.public
def deposit_dispatch_function(store: Object[T]) -> Option[FunctionInfo]:
    asset = _asset_address(store)
    if exists(DispatchFunctionStore, asset):
        return copy(borrow_global(DispatchFunctionStore, asset).deposit_function)
    return Option[FunctionInfo].none()


@module.public
def withdraw_dispatch_function(store: Object[T]) -> Option[FunctionInfo]:
    asset = _asset_address(store)
    if exists(DispatchFunctionStore, asset):
        return copy(borrow_global(DispatchFunctionStore, asset).withdraw_function)
    return Option[FunctionInfo].none()


@module.friend
def derived_balance_dispatch_function(store: Object[T]) -> Option[FunctionInfo]:
    asset = _asset_address(store)
    if exists(DispatchFunctionStore, asset):
        return copy(borrow_global(DispatchFunctionStore, asset).derived_balance_function)
    return Option[FunctionInfo].none()


@module.friend
def deposit_sanity_check(store: Object[T]) -> None:
    frozen = _store_at(objects.object_address(store)).frozen
    assert not frozen, error.permission_denied(ESTORE_IS_FROZEN)


@module.friend
def withdraw_sanity_check(owner: Signer, store: Object[T]) -> None:
    assert objects.owns(store, address_of(owner)), error.permission_denied(ENOT_STORE_OWNER)
    frozen = _store_at(objects.object_address(store)).frozen
    assert not frozen, error.permission_denied(ESTORE_IS_FROZEN)


@module.friend
def withdraw_permission_check(owner: Signer, store: Object[T], amount: U64) -> None:
    permission = WithdrawPermission(objects.object_address(store))
    allowed = check_permission_consume(owner, amount, permission)
    assert allowed, error.permission_denied(EWITHDRAW_PERMISSION_DENIED)


@module.friend
def withdraw_permission_check_by_address(owner: Signer, store: Address, amount: U64) -> None:
    allowed = check_permission_consume(owner, amount, WithdrawPermission(store))
    assert allowed, error.permission_denied(EWITHDRAW_PERMISSION_DENIED)


@module.inline
def _credit(address: Address, asset: FungibleAsset) -> U64:
    amount, store = unpack(asset).amount, _store_at(address)
    matches = asset.metadata.inner == store.metadata.inner
    assert matches, error.invalid_argument(EFUNGIBLE_ASSET_AND_STORE_MISMATCH)
    if amount != 0:
        if _is_concurrent(store, address):
            aggregator_v2.add(borrow_global(ConcurrentFungibleBalance, address).balance, amount)
        else:
            store.balance += amount
    return amount


@module.inline
def _debit(address: Address, amount: U64) -> FungibleAsset:
    store = _store_at(address)
    if amount != 0:
        if _is_concurrent(store, address):
            counter = borrow_global(ConcurrentFungibleBalance, address).balance
            assert aggregators.try_sub(counter, amount), error.invalid_argument(
                EINSUFFICIENT_BALANCE
            )
        else:
            assert store.balance >= amount, error.invalid_argument(EINSUFFICIENT_BALANCE)
            store.balance -= amount
    return FungibleAsset(store.metadata, amount)


@module.friend
def unchecked_deposit(store: Address, asset: FungibleAsset) -> None:
    amount = _credit(store, asset)
    if amount != 0:
        event.emit(Deposit(store, amount))


@module.friend
def unchecked_deposit_with_no_events(store: Address, asset: FungibleAsset) -> None:
    _credit(store, asset)


@module.friend
def unchecked_withdraw(store: Address, amount: U64) -> FungibleAsset:
    asset = _debit(store, amount)
    if amount != 0:
        event.emit(Withdraw(store, amount))
    return asset


@module.friend
def burn_for_gas(store: Address, amount: U64) -> None:
    burn_internal(_debit(store, amount))
