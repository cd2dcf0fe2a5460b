"""`0x1::primary_fungible_store`: each account's store for an asset, at a derived address."""

from move_emu.port import (
    KEY,
    U8,
    U64,
    U128,
    Address,
    Module,
    Signer,
    Struct,
    UnsupportedError,
    borrow_global,
    move_to,
)

from . import dispatchable_fungible_asset, fungible_asset, objects
from .fungible_asset import FungibleAsset, FungibleStore, Metadata
from .objects import ConstructorRef, DeriveRef, Object, ObjectGroup, T
from .option import Option
from .signer import address_of

module = Module("framework", "primary_fungible_store")


@module.struct(KEY, group=ObjectGroup)
class DeriveRefPod(Struct):
    metadata_derive_ref: DeriveRef


@module.public
def create_primary_store_enabled_fungible_asset(
    constructor: ConstructorRef,
    maximum_supply: Option[U128],
    name: str,
    symbol: str,
    decimals: U8,
    icon_uri: str,
    project_uri: str,
) -> None:
    fungible_asset.add_fungibility(
        constructor, maximum_supply, name, symbol, decimals, icon_uri, project_uri
    )
    owner = objects.generate_signer(constructor)
    move_to(owner, DeriveRefPod(objects.generate_derive_ref(constructor)))


@module.public
def create_primary_store(owner: Address, metadata: Object[T]) -> Object[FungibleStore]:
    asset = objects.object_address(metadata)
    objects.address_to_object(Metadata, asset)  # The chain pays to check the asset again.
    derive_ref = borrow_global(DeriveRefPod, asset).metadata_derive_ref
    constructor = objects.create_user_derived_object(owner, derive_ref)
    objects.disable_ungated_transfer(objects.generate_transfer_ref(constructor))
    return fungible_asset.create_store(constructor, metadata)


@module.view
def primary_store_address(owner: Address, metadata: Object[T]) -> Address:
    return objects.create_user_derived_object_address(owner, objects.object_address(metadata))


@module.view
def primary_store(owner: Address, metadata: Object[T]) -> Object[FungibleStore]:
    return objects.address_to_object(FungibleStore, primary_store_address(owner, metadata))


@module.view
def primary_store_exists(owner: Address, metadata: Object[T]) -> bool:
    return fungible_asset.store_exists(primary_store_address(owner, metadata))


@module.public
def ensure_primary_store_exists(owner: Address, metadata: Object[T]) -> Object[FungibleStore]:
    address = primary_store_address(owner, metadata)
    if fungible_asset.store_exists(address):
        return objects.address_to_object(FungibleStore, address)
    return create_primary_store(owner, metadata)


@module.view
def balance(owner: Address, metadata: Object[T]) -> U64:
    if primary_store_exists(owner, metadata):
        return dispatchable_fungible_asset.derived_balance(primary_store(owner, metadata))
    return 0


@module.public
def withdraw(owner: Signer, metadata: Object[T], amount: U64) -> FungibleAsset:
    store = ensure_primary_store_exists(address_of(owner), metadata)
    if objects.is_burnt(store):
        raise UnsupportedError("there is no port of withdrawing from a store that was burnt.")
    return dispatchable_fungible_asset.withdraw(owner, store, amount)


@module.public
def deposit(owner: Address, asset: FungibleAsset) -> None:
    store = ensure_primary_store_exists(owner, fungible_asset.asset_metadata(asset))
    dispatchable_fungible_asset.deposit(store, asset)
