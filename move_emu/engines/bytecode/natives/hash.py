"""`0x1::hash`."""

import hashlib

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, per_byte


def _sha3(call: NativeCall) -> Linked:
    """Every derived address comes from here, so this is where a transaction relocates one."""
    base = call.price("move_stdlib.hash.sha3_256.base")
    each = call.price("move_stdlib.hash.sha3_256.per_byte")
    session = call.session

    def run(data: bytearray) -> bytearray:
        call.charge(base + each * len(data))
        digest, transaction = hashlib.sha3_256(data).digest(), session.transaction
        if transaction and transaction.relocation and transaction.relocation[0] == digest:
            return bytearray(transaction.relocation[1])
        return bytearray(digest)

    return run


NATIVES = {
    "sha2_256": per_byte(
        lambda data: bytearray(hashlib.sha256(data).digest()),
        "move_stdlib.hash.sha2_256.base",
        "move_stdlib.hash.sha2_256.per_byte",
    ),
    "sha3_256": Native(_sha3),
}
