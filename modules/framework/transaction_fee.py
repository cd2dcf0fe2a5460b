"""`0x1::transaction_fee`: the capabilities that burn fees and mint refunds."""

from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U64,
    Address,
    Module,
    Struct,
    borrow_global,
    named_address,
)

from . import coin
from .aptos_coin import AptosCoin
from .coin import BurnCapability, MintCapability
from .fungible_asset import BurnRef
from .releases import V1_4, V1_45

module = Module("framework", "transaction_fee", friends=("transaction_validation",))
v1_4, v1_45 = module.only(V1_4), module.only(V1_45)

FRAMEWORK = named_address("framework")


@v1_4.struct(KEY)
class AptosCoinCapabilities(Struct):
    burn_cap: BurnCapability[AptosCoin]


@v1_45.struct(KEY)
class AptosFABurnCapabilities(Struct):
    burn_ref: BurnRef


@v1_45.struct(KEY)
class AptosCoinMintCapability(Struct):
    mint_cap: MintCapability[AptosCoin]


@v1_45.struct(DROP | STORE, event=True)
class FeeStatement(Struct):
    total_charge_gas_units: U64
    execution_gas_units: U64
    io_gas_units: U64
    storage_fee_octas: U64
    storage_fee_refund_octas: U64


@v1_4.friend
def burn_fee(payer: Address, fee: U64) -> None:
    capability = borrow_global(AptosCoinCapabilities, FRAMEWORK).burn_cap
    coin.coin_stores.burn_from(payer, fee, capability)


@v1_45.friend
def mint_and_refund(payer: Address, refund: U64) -> None:
    capability = borrow_global(AptosCoinMintCapability, FRAMEWORK).mint_cap
    coin.deposit_for_gas_fee(payer, coin.mint(refund, capability))
