"""`0x1::unit_test`."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.move.address import Address
from move_emu.move.errors import UnsupportedError

_MOST_SIGNERS = 1_000_000
"""They are free, so no bound on gas would stop a test that asks for all of memory."""


def _create_signers(call: NativeCall) -> Linked:
    def create_signers(count: int) -> list[Any]:
        if count > _MOST_SIGNERS:
            raise UnsupportedError(f"{call.routine.name} makes at most {_MOST_SIGNERS:,} signers.")
        return [[0, Address(number.to_bytes(32, "little"))] for number in range(count)]

    return create_signers


NATIVES = {"create_signers_for_testing": Native(_create_signers)}
