"""Release 1.45: a coin is a `Coin` only in passing, and rests as its paired fungible asset."""

from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U64,
    U128,
    Address,
    Signer,
    Struct,
    borrow_global,
    copy,
    equal,
    exists,
    move_to,
    named_address,
    unpack,
)

from .. import error, event, fungible_asset, objects, primary_fungible_store, string
from ..fungible_asset import APT_METADATA, BurnRef, FungibleAsset, Metadata, MintRef, TransferRef
from ..objects import Object, ObjectGroup
from ..option import Option
from ..releases import V1_45
from ..signer import address_of, create_signer, is_permissioned_signer
from ..table import Table
from ..type_info import TypeInfo, type_name, type_of
from .structs import (
    EAPT_PAIRING_IS_NOT_ENABLED,
    ECOIN_CONVERSION_MAP_NOT_FOUND,
    ECOIN_INFO_NOT_PUBLISHED,
    ECOIN_TYPE_MISMATCH,
    EPAIRED_COIN,
    BurnCapability,
    C,
    Coin,
    CoinStore,
    CoinType,
    MintCapability,
    module,
)
from .values import decimals, is_coin_initialized, name, record_burn, record_mint, symbol

v1_45 = module.only(V1_45)

FRAMEWORK = named_address("framework")
APT_TYPE_NAME = b"0x1::aptos_coin::AptosCoin"


@v1_45.struct(KEY)
class CoinConversionMap(Struct):
    coin_to_fungible_asset_map: Table[TypeInfo, Object[Metadata]]


@v1_45.struct(KEY, group=ObjectGroup)
class PairedCoinType(Struct):
    type: TypeInfo


@v1_45.struct(KEY, group=ObjectGroup)
class PairedFungibleAssetRefs(Struct):
    mint_ref_opt: Option[MintRef]
    transfer_ref_opt: Option[TransferRef]
    burn_ref_opt: Option[BurnRef]


@v1_45.struct(DROP | STORE, event=True)
class PairCreation(Struct):
    coin_type: TypeInfo
    fungible_asset_metadata_address: Address


@v1_45.view
def paired_metadata(coin_type: type[C]) -> Option[Object[Metadata]]:
    if exists(CoinConversionMap, FRAMEWORK):
        pairs = borrow_global(CoinConversionMap, FRAMEWORK).coin_to_fungible_asset_map
        info = type_of(coin_type)
        if pairs.contains(copy(info)):
            return Option[Object[Metadata]].some(pairs.borrow(info))
    return Option[Object[Metadata]].none()


@v1_45.inline
def _pair(coin_type: type[C], pairs: Table[TypeInfo, Object[Metadata]]) -> None:
    """Create the coin's asset, as an object of 0xa that is named after the coin's type."""
    is_apt = equal(type_name(coin_type), string.utf8(APT_TYPE_NAME))
    assert not is_apt, error.invalid_state(EAPT_PAIRING_IS_NOT_ENABLED)
    creator = create_signer(APT_METADATA)
    constructor = objects.create_named_object(creator, copy(string.bytes_(type_name(coin_type))))
    primary_fungible_store.create_primary_store_enabled_fungible_asset(
        constructor,
        Option[U128].none(),
        name(coin_type),
        symbol(coin_type),
        decimals(coin_type),
        string.utf8(b""),
        string.utf8(b""),
    )
    owner, info = objects.generate_signer(constructor), type_of(coin_type)
    move_to(owner, PairedCoinType(copy(info)))
    metadata = objects.object_from_constructor_ref(Metadata, constructor)
    pairs.add(copy(info), metadata)
    event.emit(PairCreation(info, objects.object_address(metadata)))
    refs = PairedFungibleAssetRefs(
        Option[MintRef].some(fungible_asset.generate_mint_ref(constructor)),
        Option[TransferRef].some(fungible_asset.generate_transfer_ref(constructor)),
        Option[BurnRef].some(fungible_asset.generate_burn_ref(constructor)),
    )
    move_to(owner, refs)


@v1_45.friend
def ensure_paired_metadata(coin_type: type[C]) -> Object[Metadata]:
    assert exists(CoinConversionMap, FRAMEWORK), error.not_found(ECOIN_CONVERSION_MAP_NOT_FOUND)
    pairs = borrow_global(CoinConversionMap, FRAMEWORK).coin_to_fungible_asset_map
    info = type_of(coin_type)
    if not pairs.contains(copy(info)):
        _pair(coin_type, pairs)
    return pairs.borrow(info)


@v1_45.private
def mint_internal(coin_type: type[C], amount: U64) -> Coin[C]:
    if amount != 0:
        record_mint(coin_type, amount)
    return Coin[C](amount)


@v1_45.private
def burn_internal(coins: Coin[C]) -> U64:
    amount = unpack(coins).value
    if amount != 0:
        record_burn(CoinType, amount)
    return amount


@v1_45.public
def mint(amount: U64, capability: MintCapability[C]) -> Coin[C]:
    return mint_internal(CoinType, amount)


@v1_45.public
def burn(coins: Coin[C], capability: BurnCapability[C]) -> None:
    burn_internal(coins)


@v1_45.public
def coin_to_fungible_asset(coins: Coin[C]) -> FungibleAsset:
    metadata = ensure_paired_metadata(CoinType)
    return fungible_asset.mint_internal(metadata, burn_internal(coins))


@v1_45.private
def fungible_asset_to_coin(coin_type: type[C], asset: FungibleAsset) -> Coin[C]:
    address = objects.object_address(fungible_asset.asset_metadata(asset))
    assert objects.object_exists(PairedCoinType, address), error.not_found(EPAIRED_COIN)
    paired = copy(borrow_global(PairedCoinType, address).type)
    assert equal(paired, type_of(coin_type)), error.invalid_argument(ECOIN_TYPE_MISMATCH)
    return mint_internal(coin_type, fungible_asset.burn_internal(asset))


@v1_45.view
def is_account_registered(coin_type: type[C], address: Address) -> bool:
    """Every account can hold every coin."""
    assert is_coin_initialized(coin_type), error.invalid_argument(ECOIN_INFO_NOT_PUBLISHED)
    return True


@v1_45.public
def register(coin_type: type[C], owner: Signer) -> None:
    """Has nothing left to do but its checks."""
    address = address_of(owner)
    is_permissioned_signer(owner)  # Only for its gas: the answer is always no.
    is_account_registered(coin_type, address)  # For its gas, and its abort on an unknown coin.


@v1_45.view
def balance(coin_type: type[C], owner: Address) -> U64:
    """Counts a `CoinStore` too, where one is left from before the migration."""
    metadata, held = paired_metadata(coin_type), 0
    if exists(CoinStore[C], owner):
        held = borrow_global(CoinStore[C], owner).coin.value
    if metadata.is_some():
        held += primary_fungible_store.balance(owner, metadata.extract())
    return held


@v1_45.public
def deposit(address: Address, coins: Coin[C]) -> None:
    primary_fungible_store.deposit(address, coin_to_fungible_asset(coins))


@v1_45.friend
def deposit_for_gas_fee(address: Address, coins: Coin[C]) -> None:
    asset = coin_to_fungible_asset(coins)
    store = primary_fungible_store.ensure_primary_store_exists(address, asset.metadata)
    fungible_asset.unchecked_deposit_with_no_events(store.inner, asset)


@v1_45.public
def withdraw(coin_type: type[C], owner: Signer, amount: U64) -> Coin[C]:
    asset = primary_fungible_store.withdraw(owner, ensure_paired_metadata(coin_type), amount)
    return fungible_asset_to_coin(coin_type, asset)


@v1_45.entry
def transfer(coin_type: type[C], sender: Signer, to: Address, amount: U64) -> None:
    asset = primary_fungible_store.withdraw(sender, ensure_paired_metadata(coin_type), amount)
    primary_fungible_store.deposit(to, asset)
