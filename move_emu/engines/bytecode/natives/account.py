"""`0x1::account`. Only early frameworks declare these."""

from move_emu.engines.bytecode.natives import create_signer
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.move.address import Address

EUNABLE_TO_PARSE_ADDRESS = 2


def _create_address(call: NativeCall) -> Linked:
    def create_address(data: bytearray) -> Address:
        if len(data) != 32:
            message = f"Unable to create address from bytes, expected 32 bytes, got {len(data)}"
            raise call.abort(EUNABLE_TO_PARSE_ADDRESS, message)
        return Address(data)

    return create_address


NATIVES = {
    "create_address": Native(_create_address, "aptos_framework.account.create_address.base"),
    **create_signer.NATIVES,
}
