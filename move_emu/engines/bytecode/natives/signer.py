"""`0x1::signer`."""

from move_emu.engines.bytecode.natives.call import plain

NATIVES = {
    "borrow_address": plain(
        lambda signer: signer[1], "move_stdlib.signer.borrow_address.base", inline="{0}[1]"
    ),
}
