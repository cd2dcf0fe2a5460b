"""`0x1::dispatchable_fungible_asset`: the hooks that an asset's creator may register."""

from move_emu.engines.bytecode.natives.function_info import dispatcher

NATIVES = {
    f"dispatchable_{hook}": dispatcher("aptos_framework.dispatchable_fungible_asset.dispatch.base")
    for hook in ("withdraw", "deposit", "derived_balance", "derived_supply")
}
