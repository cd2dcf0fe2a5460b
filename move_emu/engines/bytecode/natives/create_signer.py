"""`0x1::create_signer`."""

from move_emu.engines.bytecode.natives.call import plain

NATIVES = {
    "create_signer": plain(
        lambda address: [0, address],
        "aptos_framework.account.create_signer.base",
        inline="[0, {0}]",
    ),
}
