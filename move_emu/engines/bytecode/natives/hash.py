"""`0x1::hash`."""

import hashlib

from move_emu.engines.bytecode.natives.call import per_byte

NATIVES = {
    "sha2_256": per_byte(
        lambda data: bytearray(hashlib.sha256(data).digest()),
        "move_stdlib.hash.sha2_256.base",
        "move_stdlib.hash.sha2_256.per_byte",
    ),
    "sha3_256": per_byte(
        lambda data: bytearray(hashlib.sha3_256(data).digest()),
        "move_stdlib.hash.sha3_256.base",
        "move_stdlib.hash.sha3_256.per_byte",
    ),
}
