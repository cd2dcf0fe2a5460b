"""What the chain keeps about itself: the time, its ID, and the prices of storage."""

from move_emu.port import KEY, U8, U64, Module, Struct, borrow_global, named_address

timestamp = Module("framework", "timestamp")
chain_id = Module("framework", "chain_id")
storage_gas = Module("framework", "storage_gas")

FRAMEWORK = named_address("framework")
MICRO_CONVERSION_FACTOR = 1_000_000


@timestamp.struct(KEY)
class CurrentTimeMicroseconds(Struct):
    microseconds: U64


@timestamp.view
def now_microseconds() -> U64:
    return borrow_global(CurrentTimeMicroseconds, FRAMEWORK).microseconds


@timestamp.view
def now_seconds() -> U64:
    return now_microseconds() // MICRO_CONVERSION_FACTOR


@chain_id.struct(KEY)
class ChainId(Struct):
    id: U8


@chain_id.view
def get() -> U8:
    return borrow_global(ChainId, FRAMEWORK).id


@storage_gas.struct(KEY)
class StorageGas(Struct):
    per_item_read: U64
    per_item_create: U64
    per_item_write: U64
    per_byte_read: U64
    per_byte_create: U64
    per_byte_write: U64
