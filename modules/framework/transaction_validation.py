"""`0x1::transaction_validation`: what the VM runs, free of charge, around every transaction."""

from move_emu.port import U8, U64, U128, Address, Module

from . import account, coin, configuration, error, fungible_asset, objects, transaction_fee
from .aptos_coin import AptosCoin
from .fungible_asset import APT_METADATA
from .releases import V1_4, V1_45

module = Module("framework", "transaction_validation")
v1_4, v1_45 = module.only(V1_4), module.only(V1_45)

PROLOGUE_EINVALID_ACCOUNT_AUTH_KEY = 1001
PROLOGUE_ESEQUENCE_NUMBER_TOO_OLD = 1002
PROLOGUE_ESEQUENCE_NUMBER_TOO_NEW = 1003
PROLOGUE_EACCOUNT_DOES_NOT_EXIST = 1004
PROLOGUE_ECANT_PAY_GAS_DEPOSIT = 1005
PROLOGUE_ETRANSACTION_EXPIRED = 1006
PROLOGUE_EBAD_CHAIN_ID = 1007
PROLOGUE_ESEQUENCE_NUMBER_TOO_BIG = 1008


@v1_45.private
def can_pay(payer: Address, amount: U128) -> bool:
    store = objects.create_user_derived_object_address(payer, APT_METADATA)
    return fungible_asset.is_address_balance_at_least(store, amount)


@v1_4.private
def can_pay_(payer: Address, amount: U128) -> bool:
    return coin.is_account_registered(AptosCoin, payer) and coin.balance(AptosCoin, payer) >= amount


@v1_45.private
def max_sequence_number() -> U64:
    return (1 << 63) - 1


@v1_4.private
def max_sequence_number_() -> U64:
    return 0xFFFF_FFFF_FFFF_FFFE


@module.private
def check_signer(address: Address, authentication_key: bytes) -> U64:
    """Returns its sequence number. An empty key, as of an impersonated account, is not checked."""
    is_account, expected_key, sequence_number = account.credentials(address)
    assert is_account, error.invalid_argument(PROLOGUE_EACCOUNT_DOES_NOT_EXIST)
    matches = authentication_key in (expected_key, b"")
    assert matches, error.invalid_argument(PROLOGUE_EINVALID_ACCOUNT_AUTH_KEY)
    return sequence_number


@module.private
def prologue(
    sender: Address,
    sequence_number: U64,
    authentication_key: bytes,
    payer: Address,
    max_fee: U128,
    expiration: U64,
    chain_id: U8,
) -> None:
    expired = configuration.now_seconds() >= expiration
    assert not expired, error.invalid_argument(PROLOGUE_ETRANSACTION_EXPIRED)
    assert configuration.get() == chain_id, error.invalid_argument(PROLOGUE_EBAD_CHAIN_ID)
    expected = check_signer(sender, authentication_key)
    too_big = sequence_number > max_sequence_number()
    assert not too_big, error.out_of_range(PROLOGUE_ESEQUENCE_NUMBER_TOO_BIG)
    assert sequence_number >= expected, error.invalid_argument(PROLOGUE_ESEQUENCE_NUMBER_TOO_OLD)
    assert sequence_number == expected, error.invalid_argument(PROLOGUE_ESEQUENCE_NUMBER_TOO_NEW)
    assert can_pay(payer, max_fee), error.invalid_argument(PROLOGUE_ECANT_PAY_GAS_DEPOSIT)


@v1_45.private
def epilogue(sender: Address, payer: Address, fee: U64, refund: U64) -> None:
    store = objects.create_user_derived_object_address(payer, APT_METADATA)
    covered = fungible_asset.is_address_balance_at_least(store, fee)
    assert covered, error.out_of_range(PROLOGUE_ECANT_PAY_GAS_DEPOSIT)
    if fee > refund:
        fungible_asset.burn_for_gas(store, fee - refund)
    elif fee < refund:
        transaction_fee.mint_and_refund(payer, refund - fee)
    account.increment_sequence_number(sender)


@v1_4.private
def epilogue_(sender: Address, payer: Address, fee: U64, refund: U64) -> None:
    assert can_pay(payer, fee), error.out_of_range(PROLOGUE_ECANT_PAY_GAS_DEPOSIT)
    transaction_fee.burn_fee(payer, fee)
    account.increment_sequence_number(sender)
