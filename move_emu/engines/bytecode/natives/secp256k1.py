"""`0x1::secp256k1`."""

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.vm import credentials

E_DESERIALIZE = 0x10001


def _recover(call: NativeCall) -> Linked:
    price = call.price("aptos_framework.secp256k1.ecdsa_recover")

    def recover(digest: bytes, recovery_id: int, signature: bytes) -> tuple[bytearray, bool]:
        if len(digest) != 32:
            raise call.abort(E_DESERIALIZE, "Message must be exactly 32 bytes")
        if recovery_id > 3:
            raise call.abort(E_DESERIALIZE, "Recovery ID must be 0, 1, 2, or 3")
        halves = map(int.from_bytes, (signature[:32], signature[32:]))
        # The chain gives the same message for a half that is out of range.
        if len(signature) != 64 or max(halves) >= credentials.SECP256K1_ORDER:
            raise call.abort(E_DESERIALIZE, "Signature must be exactly 64 bytes")
        call.charge(price)
        key = credentials.recover_secp256k1(bytes(signature), recovery_id, bytes(digest))
        return bytearray(key or b""), key is not None

    return recover


NATIVES = {"ecdsa_recover_internal": Native(_recover, "aptos_framework.secp256k1.base")}
