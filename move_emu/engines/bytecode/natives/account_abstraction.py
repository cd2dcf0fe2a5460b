"""`0x1::account_abstraction`."""

from move_emu.engines.bytecode.natives.call import Native
from move_emu.engines.bytecode.natives.function_info import dispatcher

NATIVES = {"dispatchable_authenticate": Native(dispatcher, dispatches=True)}
