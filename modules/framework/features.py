"""`0x1::features`: the chain's feature flags."""

from move_emu.port import KEY, U64, Module, Struct, borrow_global, exists, named_address

module = Module("framework", "features")

FRAMEWORK = named_address("framework")

CONCURRENT_FUNGIBLE_ASSETS = 50
DEFAULT_TO_CONCURRENT_FUNGIBLE_BALANCE = 68
PERMISSIONED_SIGNER = 84
DEFAULT_ACCOUNT_RESOURCE = 91


@module.struct(KEY)
class Features(Struct):
    features: bytes


@module.private
def contains(flags: bytes, feature: U64) -> bool:
    index, bit = divmod(feature, 8)
    return index < len(flags) and bool(flags[index] >> bit & 1)


@module.view
def is_enabled(feature: U64) -> bool:
    return exists(Features, FRAMEWORK) and contains(
        borrow_global(Features, FRAMEWORK).features, feature
    )
