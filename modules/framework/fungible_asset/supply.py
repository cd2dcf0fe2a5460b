"""Creating a fungible asset, and minting and burning it."""

from move_emu.port import U8, U64, U128, borrow_global, copy, exists, move_to, u128, unpack

from .. import aggregators, error, event, features, objects, string
from ..objects import ConstructorRef, Object, T
from ..option import Option
from ..signer import address_of
from .structs import (
    EDECIMALS_TOO_LARGE,
    EMAX_SUPPLY_EXCEEDED,
    ENAME_TOO_LONG,
    EOBJECT_IS_DELETABLE,
    ESUPPLY_NOT_FOUND,
    ESUPPLY_UNDERFLOW,
    ESYMBOL_TOO_LONG,
    EURI_TOO_LONG,
    MAX_DECIMALS,
    MAX_NAME_LENGTH,
    MAX_SYMBOL_LENGTH,
    MAX_URI_LENGTH,
    BurnRef,
    ConcurrentSupply,
    Creation,
    FungibleAsset,
    Metadata,
    MintRef,
    Supply,
    TransferRef,
    module,
)


@module.public
def add_fungibility(
    constructor: ConstructorRef,
    maximum_supply: Option[U128],
    name: str,
    symbol: str,
    decimals: U8,
    icon_uri: str,
    project_uri: str,
) -> Object[Metadata]:
    deletable = objects.can_generate_delete_ref(constructor)
    assert not deletable, error.invalid_argument(EOBJECT_IS_DELETABLE)
    owner = objects.generate_signer(constructor)
    assert string.length(name) <= MAX_NAME_LENGTH, error.out_of_range(ENAME_TOO_LONG)
    assert string.length(symbol) <= MAX_SYMBOL_LENGTH, error.out_of_range(ESYMBOL_TOO_LONG)
    assert decimals <= MAX_DECIMALS, error.out_of_range(EDECIMALS_TOO_LARGE)
    assert string.length(icon_uri) <= MAX_URI_LENGTH, error.out_of_range(EURI_TOO_LONG)
    assert string.length(project_uri) <= MAX_URI_LENGTH, error.out_of_range(EURI_TOO_LONG)
    move_to(owner, Metadata(copy(name), copy(symbol), decimals, copy(icon_uri), copy(project_uri)))
    maximum = copy(maximum_supply)
    event.emit(Creation(address_of(owner), name, symbol, decimals, icon_uri, project_uri, maximum))
    if features.is_enabled(features.CONCURRENT_FUNGIBLE_ASSETS) and maximum_supply.is_none():
        move_to(owner, ConcurrentSupply(aggregators.create_unbounded_aggregator(U128)))
    else:
        move_to(owner, Supply(0, maximum_supply))
    return objects.object_from_constructor_ref(Metadata, constructor)


@module.public
def generate_mint_ref(constructor: ConstructorRef) -> MintRef:
    return MintRef(objects.object_from_constructor_ref(Metadata, constructor))


@module.public
def generate_transfer_ref(constructor: ConstructorRef) -> TransferRef:
    return TransferRef(objects.object_from_constructor_ref(Metadata, constructor))


@module.public
def generate_burn_ref(constructor: ConstructorRef) -> BurnRef:
    return BurnRef(objects.object_from_constructor_ref(Metadata, constructor))


@module.public
def asset_metadata(asset: FungibleAsset) -> Object[Metadata]:
    return asset.metadata


@module.friend
def mint_internal(metadata: Object[Metadata], amount: U64) -> FungibleAsset:
    increase_supply(metadata, amount)
    return FungibleAsset(metadata, amount)


@module.friend
def burn_internal(asset: FungibleAsset) -> U64:
    decrease_supply(unpack(asset).metadata, asset.amount)
    return asset.amount


@module.private
def increase_supply(metadata: Object[T], amount: U64) -> None:
    if amount == 0:
        return
    address = objects.object_address(metadata)
    if exists(ConcurrentSupply, address):
        fits = aggregators.try_add(borrow_global(ConcurrentSupply, address).current, amount)
        assert fits, error.out_of_range(EMAX_SUPPLY_EXCEEDED)
        return
    assert exists(Supply, address), error.not_found(ESUPPLY_NOT_FOUND)
    supply = borrow_global(Supply, address)
    if supply.maximum.is_some():
        room = u128(supply.maximum.borrow() - supply.current)
        assert amount <= room, error.out_of_range(EMAX_SUPPLY_EXCEEDED)
    supply.current += amount


@module.private
def decrease_supply(metadata: Object[T], amount: U64) -> None:
    if amount == 0:
        return
    address = objects.object_address(metadata)
    if exists(ConcurrentSupply, address):
        covered = aggregators.try_sub(borrow_global(ConcurrentSupply, address).current, amount)
        assert covered, error.out_of_range(ESUPPLY_UNDERFLOW)
        return
    assert exists(Supply, address), error.not_found(ESUPPLY_NOT_FOUND)
    supply = borrow_global(Supply, address)
    assert amount <= supply.current, error.invalid_state(ESUPPLY_UNDERFLOW)
    supply.current -= amount
