"""The structs and constants of `0x1::fungible_asset`."""

from move_emu.port import COPY, DROP, KEY, STORE, U8, U64, U128, Address, Module, Struct

from ..aggregators import Aggregator
from ..objects import Object, ObjectGroup
from ..option import Option

module = Module(
    "framework",
    "fungible_asset",
    friends=("aptos_account", "coin", "dispatchable_fungible_asset", "transaction_validation"),
)
function_info = Module("framework", "function_info")

ESTORE_IS_FROZEN = 3
EINSUFFICIENT_BALANCE = 4
EMAX_SUPPLY_EXCEEDED = 5
ENOT_STORE_OWNER = 8
EFUNGIBLE_ASSET_AND_STORE_MISMATCH = 11
ENAME_TOO_LONG = 15
ESYMBOL_TOO_LONG = 16
EDECIMALS_TOO_LARGE = 17
EOBJECT_IS_DELETABLE = 18
EURI_TOO_LONG = 19
ESUPPLY_UNDERFLOW = 20
ESUPPLY_NOT_FOUND = 21
EFUNGIBLE_STORE_EXISTENCE = 23
EINVALID_DISPATCHABLE_OPERATIONS = 28
EWITHDRAW_PERMISSION_DENIED = 36

MAX_NAME_LENGTH = 32
MAX_SYMBOL_LENGTH = 32
MAX_DECIMALS = 32
MAX_URI_LENGTH = 512
APT_METADATA = Address.parse("0xa")


@function_info.struct(COPY | DROP | STORE, immutable=True)
class FunctionInfo(Struct):
    module_address: Address
    module_name: str
    function_name: str


@module.struct(KEY | COPY | DROP, group=ObjectGroup)
class Metadata(Struct):
    name: str
    symbol: str
    decimals: U8
    icon_uri: str
    project_uri: str


@module.struct(KEY, group=ObjectGroup)
class Supply(Struct):
    current: U128
    maximum: Option[U128]


@module.struct(KEY, group=ObjectGroup)
class ConcurrentSupply(Struct):
    current: Aggregator[U128]


@module.struct(KEY, group=ObjectGroup)
class Untransferable(Struct):
    pass


@module.struct(KEY, group=ObjectGroup)
class DispatchFunctionStore(Struct):
    withdraw_function: Option[FunctionInfo]
    deposit_function: Option[FunctionInfo]
    derived_balance_function: Option[FunctionInfo]


@module.struct(KEY, group=ObjectGroup)
class FungibleStore(Struct):
    metadata: Object[Metadata]
    balance: U64
    frozen: bool


@module.struct(KEY, group=ObjectGroup)
class ConcurrentFungibleBalance(Struct):
    """Where a store has one, it holds the balance, and the store's own field stays zero."""

    balance: Aggregator[U64]


@module.struct()
class FungibleAsset(Struct):
    metadata: Object[Metadata]
    amount: U64


@module.struct(DROP | STORE)
class MintRef(Struct):
    metadata: Object[Metadata]


@module.struct(DROP | STORE)
class TransferRef(Struct):
    metadata: Object[Metadata]


@module.struct(DROP | STORE)
class BurnRef(Struct):
    metadata: Object[Metadata]


@module.struct(COPY | DROP | STORE)
class WithdrawPermission(Struct):
    store_address: Address


@module.struct(DROP | STORE, event=True)
class Creation(Struct):
    metadata: Address
    name: str
    symbol: str
    decimals: U8
    icon_uri: str
    project_uri: str
    maximum_supply: Option[U128]


@module.struct(DROP | STORE, event=True)
class Deposit(Struct):
    store: Address
    amount: U64


@module.struct(DROP | STORE, event=True)
class Withdraw(Struct):
    store: Address
    amount: U64
