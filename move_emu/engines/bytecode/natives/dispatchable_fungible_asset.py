"""`0x1::dispatchable_fungible_asset`: the hooks that an asset's creator may register."""

from move_emu.engines.bytecode.natives.function_info import dispatcher

_DISPATCH = dispatcher("aptos_framework.dispatchable_fungible_asset.dispatch.base")

NATIVES = {
    "dispatchable_withdraw": _DISPATCH,
    "dispatchable_deposit": _DISPATCH,
    "dispatchable_derived_balance": _DISPATCH,
    "dispatchable_derived_supply": _DISPATCH,
}
