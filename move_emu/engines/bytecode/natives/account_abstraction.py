"""`0x1::account_abstraction`."""

from move_emu.engines.bytecode.natives.function_info import dispatcher

NATIVES = {
    "dispatchable_authenticate": dispatcher(
        "aptos_framework.dispatchable_authenticate.dispatch.base"
    )
}
