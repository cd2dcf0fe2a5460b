"""`0x1::ristretto255`: a random scalar."""

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.curves.arithmetic.ristretto import ORDER
from move_emu.engines.bytecode.natives.curves.ristretto255 import write_scalar
from move_emu.engines.bytecode.natives.test_only import _entropy


def _random_scalar(call: NativeCall) -> bytearray:
    return write_scalar(_entropy.of(call).randrange(ORDER))


NATIVES = {"random_scalar_internal": with_call(_random_scalar)}
