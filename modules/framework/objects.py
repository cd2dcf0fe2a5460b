"""`0x1::object`: addresses that own a group of resources. Fungible stores are objects."""

from typing import Annotated, Generic, TypeVar

from move_emu.port import (
    COPY,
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
    exists,
    move_to,
)

from . import encoding, error, event, guid, vector
from .event import EventHandle
from .signer import address_of, create_signer

module = Module("framework", "object", friends=("primary_fungible_store",))

T = TypeVar("T", bound=Phantom)
Resource = TypeVar("Resource", bound=Annotated[object, KEY])

EOBJECT_EXISTS = 1
EOBJECT_DOES_NOT_EXIST = 2
EMAXIMUM_NESTING = 6
ERESOURCE_DOES_NOT_EXIST = 7
EOBJECT_NOT_TRANSFERRABLE = 9

INIT_GUID_CREATION_NUM = 1 << 50
MAXIMUM_OBJECT_NESTING = 8
FROM_SEED_SCHEME = b"\xfe"


@module.struct()
class ObjectGroup(Struct):
    pass


@module.struct(DROP | STORE)
class TransferEvent(Struct):
    object: Address
    from_: Address
    to: Address


@module.struct(KEY, group=ObjectGroup)
class ObjectCore(Struct):
    guid_creation_num: U64
    owner: Address
    allow_ungated_transfer: bool
    transfer_events: EventHandle[TransferEvent]


@module.struct(KEY, group=ObjectGroup)
class TombStone(Struct):
    original_owner: Address


@module.struct(KEY, group=ObjectGroup)
class Untransferable(Struct):
    pass


@module.struct(COPY | DROP | STORE, immutable=True)
class Object(Struct, Generic[T]):
    inner: Address


@module.struct(DROP)
class ConstructorRef(Struct):
    self_: Address
    can_delete: bool


@module.struct(DROP | STORE)
class TransferRef(Struct):
    self_: Address


@module.struct(DROP | STORE)
class DeriveRef(Struct):
    self_: Address


@module.native
def exists_at(kind: type[Resource], address: Address) -> bool:
    raise NotImplementedError


@module.native
def create_user_derived_object_address_impl(source: Address, derive_from: Address) -> Address:
    raise NotImplementedError


@module.public
def object_exists(kind: type[Resource], address: Address) -> bool:
    return exists(ObjectCore, address) and exists_at(kind, address)


@module.public
def address_to_object(kind: type[Resource], address: Address) -> Object[Resource]:
    assert exists(ObjectCore, address), error.not_found(EOBJECT_DOES_NOT_EXIST)
    assert exists_at(kind, address), error.not_found(ERESOURCE_DOES_NOT_EXIST)
    return Object[Resource](address)


@module.public
def object_address(target: Object[T]) -> Address:
    return target.inner


@module.public
def convert(target: Object[T], kind: type[Resource]) -> Object[Resource]:
    return address_to_object(kind, target.inner)


@module.view
def is_burnt(target: Object[T]) -> bool:
    return exists(TombStone, target.inner)


@module.view
def owns(target: Object[T], owner: Address) -> bool:
    """Directly, or through a chain of objects."""
    address = object_address(target)
    assert exists(ObjectCore, address), error.not_found(EOBJECT_DOES_NOT_EXIST)
    if address == owner:
        return True
    address, depth = borrow_global(ObjectCore, address).owner, 0
    while address != owner:
        depth += 1
        assert depth < MAXIMUM_OBJECT_NESTING, error.out_of_range(EMAXIMUM_NESTING)
        if not exists(ObjectCore, address):
            return False
        address = borrow_global(ObjectCore, address).owner
    return True


@module.public
def create_object_address(source: Address, seed: bytes) -> Address:
    preimage = vector.append(encoding.to_bytes(source), seed) + FROM_SEED_SCHEME
    return encoding.to_address(encoding.sha3_256(preimage))


@module.public
def create_user_derived_object_address(source: Address, derive_from: Address) -> Address:
    return create_user_derived_object_address_impl(source, derive_from)


@module.private
def create_object_internal(creator: Address, address: Address, can_delete: bool) -> ConstructorRef:
    assert not exists(ObjectCore, address), error.already_exists(EOBJECT_EXISTS)
    owner = create_signer(address)
    transfers, created = guid.create(address, INIT_GUID_CREATION_NUM)
    handle = event.new_event_handle(TransferEvent, transfers)
    move_to(owner, ObjectCore(created, creator, True, handle))
    return ConstructorRef(address, can_delete)


@module.public
def create_named_object(creator: Signer, seed: bytes) -> ConstructorRef:
    source = address_of(creator)
    return create_object_internal(source, create_object_address(source, seed), False)


@module.friend
def create_user_derived_object(creator: Address, derive_ref: DeriveRef) -> ConstructorRef:
    address = create_user_derived_object_address(creator, derive_ref.self_)
    return create_object_internal(creator, address, False)


@module.public
def can_generate_delete_ref(constructor: ConstructorRef) -> bool:
    return constructor.can_delete


@module.public
def generate_signer(constructor: ConstructorRef) -> Signer:
    return create_signer(constructor.self_)


@module.public
def generate_derive_ref(constructor: ConstructorRef) -> DeriveRef:
    return DeriveRef(constructor.self_)


@module.public
def generate_transfer_ref(constructor: ConstructorRef) -> TransferRef:
    address = constructor.self_
    assert not exists(Untransferable, address), error.permission_denied(EOBJECT_NOT_TRANSFERRABLE)
    return TransferRef(address)


@module.public
def object_from_constructor_ref(
    kind: type[Resource], constructor: ConstructorRef
) -> Object[Resource]:
    return address_to_object(kind, constructor.self_)


@module.public
def disable_ungated_transfer(transfer_ref: TransferRef) -> None:
    borrow_global(ObjectCore, transfer_ref.self_).allow_ungated_transfer = False
