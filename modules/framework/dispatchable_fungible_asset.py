"""`0x1::dispatchable_fungible_asset`. An asset that is paired with a coin has no hooks to run."""

from typing import NoReturn

from move_emu.port import U64, Module, Signer, UnsupportedError

from . import fungible_asset, objects
from .fungible_asset import FungibleAsset
from .objects import Object, T

module = Module("framework", "dispatchable_fungible_asset")


def _refuse_hook() -> NoReturn:
    raise UnsupportedError("this fungible asset runs code of its own, which has no port.")


@module.public
def withdraw(owner: Signer, store: Object[T], amount: U64) -> FungibleAsset:
    fungible_asset.withdraw_sanity_check(owner, store)
    fungible_asset.withdraw_permission_check(owner, store, amount)
    if fungible_asset.withdraw_dispatch_function(store).is_some():
        _refuse_hook()
    return fungible_asset.unchecked_withdraw(objects.object_address(store), amount)


@module.public
def deposit(store: Object[T], asset: FungibleAsset) -> None:
    fungible_asset.deposit_sanity_check(store)
    if fungible_asset.deposit_dispatch_function(store).is_some():
        _refuse_hook()
    fungible_asset.unchecked_deposit(objects.object_address(store), asset)


@module.view
def derived_balance(store: Object[T]) -> U64:
    if fungible_asset.derived_balance_dispatch_function(store).is_some():
        _refuse_hook()
    return fungible_asset.balance(store)
