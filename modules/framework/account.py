"""`0x1::account`: sequence numbers, keys, GUID counters and resource accounts."""

from typing import Generic, TypeVar

from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U64,
    Address,
    Module,
    Phantom,
    Signer,
    Struct,
    borrow_global,
    copy,
    exists,
    move_to,
)

from . import encoding, error, event, features, guid
from .event import EventHandle, T
from .guid import GUID
from .option import Option
from .releases import V1_4, V1_45
from .signer import address_of, create_signer
from .type_info import TypeInfo, type_of

module = Module(
    "framework", "account", friends=("aptos_account", "coin", "genesis", "transaction_validation")
)
v1_4, v1_45 = module.only(V1_4), module.only(V1_45)

Capability = TypeVar("Capability", bound=Phantom)
C = TypeVar("C")

EACCOUNT_ALREADY_EXISTS = 1
EACCOUNT_DOES_NOT_EXIST = 2
ECANNOT_RESERVED_ADDRESS = 5
ERESOURCE_ACCCOUNT_EXISTS = 15
EACCOUNT_ALREADY_USED = 16
EEXCEEDED_MAX_GUID_CREATION_NUM = 20

MAX_GUID_CREATION_NUM = 1 << 50
RESERVED_ADDRESSES = tuple(map(Address.parse, ("0x0", "0x1", "0x3")))
RESOURCE_ACCOUNT_SCHEME = b"\xff"
ZERO_AUTH_KEY = bytes(32)


@module.struct(DROP | STORE)
class SignerCapability(Struct):
    account: Address


@module.struct(DROP | STORE)
class RotationCapability(Struct):
    account: Address


@module.struct(STORE)
class CapabilityOffer(Struct, Generic[Capability]):
    for_: Option[Address]


@module.struct(DROP | STORE)
class CoinRegisterEvent(Struct):
    type_info: TypeInfo


@module.struct(DROP | STORE)
class KeyRotationEvent(Struct):
    old_authentication_key: bytes
    new_authentication_key: bytes


@module.struct(KEY | STORE)
class Account(Struct):
    authentication_key: bytes
    sequence_number: U64
    guid_creation_num: U64
    coin_register_events: EventHandle[CoinRegisterEvent]
    key_rotation_events: EventHandle[KeyRotationEvent]
    rotation_capability_offer: CapabilityOffer[RotationCapability]
    signer_capability_offer: CapabilityOffer[SignerCapability]


@module.private
def create_account_unchecked(address: Address) -> Signer:
    """Its own two handles take creation numbers 0 and 1."""
    account = create_signer(address)
    authentication_key = encoding.to_bytes(address)
    first, created = guid.create(address, 0)
    registrations = event.new_event_handle(CoinRegisterEvent, first)
    second, created = guid.create(address, created)
    rotations = event.new_event_handle(KeyRotationEvent, second)
    no_rotation = CapabilityOffer[RotationCapability](Option[Address].none())
    no_signer = CapabilityOffer[SignerCapability](Option[Address].none())
    move_to(
        account,
        Account(authentication_key, 0, created, registrations, rotations, no_rotation, no_signer),
    )
    return account


@module.inline
def _check_vacant(address: Address) -> None:
    assert not exists(Account, address), error.already_exists(EACCOUNT_ALREADY_EXISTS)
    assert address not in RESERVED_ADDRESSES, error.invalid_argument(ECANNOT_RESERVED_ADDRESS)


@module.friend
def create_account(address: Address) -> Signer:
    """Every address is an account by default, and gets its resource when it first needs one."""
    _check_vacant(address)
    if features.is_enabled(features.DEFAULT_ACCOUNT_RESOURCE):
        return create_signer(address)
    return create_account_unchecked(address)


@v1_4.friend
def create_account_(address: Address) -> Signer:
    _check_vacant(address)
    return create_account_unchecked(address)


@module.public
def create_account_if_does_not_exist(address: Address) -> None:
    if not exists(Account, address):
        assert address not in RESERVED_ADDRESSES, error.invalid_argument(ECANNOT_RESERVED_ADDRESS)
        create_account_unchecked(address)


@module.view
def exists_at(address: Address) -> bool:
    return features.is_enabled(features.DEFAULT_ACCOUNT_RESOURCE) or exists(Account, address)


@v1_4.view
def exists_at_(address: Address) -> bool:
    return exists(Account, address)


@module.view
def get_sequence_number(address: Address) -> U64:
    if exists(Account, address):
        return borrow_global(Account, address).sequence_number
    assert exists_at(address), error.not_found(EACCOUNT_DOES_NOT_EXIST)
    return 0


@module.view
def get_authentication_key(address: Address) -> bytes:
    if exists(Account, address):
        return copy(borrow_global(Account, address).authentication_key)
    assert exists_at(address), error.not_found(EACCOUNT_DOES_NOT_EXIST)
    return encoding.to_bytes(address)


@module.friend
def credentials(address: Address) -> tuple[bool, bytes, U64]:
    """Ours alone, for the prologue: whether it is an account, its key and its sequence number."""
    if exists(Account, address):
        account = borrow_global(Account, address)
        return True, account.authentication_key, account.sequence_number
    return exists_at(address), address, 0


@module.friend
def set_authentication_key(address: Address, authentication_key: bytes) -> None:
    borrow_global(Account, address).authentication_key = authentication_key


@module.friend
def increment_sequence_number(address: Address) -> None:
    borrow_global(Account, address).sequence_number += 1


@module.inline
def _next_guid(address: Address) -> GUID:
    account = borrow_global(Account, address)
    created, account.guid_creation_num = guid.create(address, account.guid_creation_num)
    assert account.guid_creation_num < MAX_GUID_CREATION_NUM, error.out_of_range(
        EEXCEEDED_MAX_GUID_CREATION_NUM
    )
    return created


@module.public
def create_guid(account: Signer) -> GUID:
    address = address_of(account)
    if features.is_enabled(features.DEFAULT_ACCOUNT_RESOURCE):
        create_account_if_does_not_exist(address)
    return _next_guid(address)


@v1_4.public
def create_guid_(account: Signer) -> GUID:
    return _next_guid(address_of(account))


@module.public
def new_event_handle(message: type[T], account: Signer) -> EventHandle[T]:
    return event.new_event_handle(message, create_guid(account))


@v1_4.friend
def register_coin(coin_type: type[C], address: Address) -> None:
    handle = borrow_global(Account, address).coin_register_events
    event.emit_event(handle, CoinRegisterEvent(type_of(coin_type)))


@module.public
def create_resource_address(source: Address, seed: bytes) -> Address:
    preimage = encoding.to_bytes(source) + seed + RESOURCE_ACCOUNT_SCHEME
    return encoding.to_address(encoding.sha3_256(preimage))


@module.public
def create_resource_account(source: Signer, seed: bytes) -> tuple[Signer, SignerCapability]:
    """An account that no key controls: only the holder of the capability can sign for it."""
    address = create_resource_address(address_of(source), seed)
    create_account_if_does_not_exist(address)
    account = borrow_global(Account, address)
    offer = account.signer_capability_offer
    assert offer.for_.is_none(), error.already_exists(ERESOURCE_ACCCOUNT_EXISTS)
    assert account.sequence_number == 0, error.invalid_state(EACCOUNT_ALREADY_USED)
    account.authentication_key = ZERO_AUTH_KEY
    offer.for_ = Option[Address].some(address)
    return create_signer(address), SignerCapability(address)


@module.public
def create_signer_with_capability(capability: SignerCapability) -> Signer:
    return create_signer(capability.account)


@module.public
def get_signer_capability_address(capability: SignerCapability) -> Address:
    return capability.account
