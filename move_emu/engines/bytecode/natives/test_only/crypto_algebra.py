"""`0x1::crypto_algebra`: a random element."""

from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.curves import crypto_algebra
from move_emu.engines.bytecode.natives.curves.structures import CURVES
from move_emu.engines.bytecode.natives.test_only import _entropy
from move_emu.engines.bytecode.values.types import RuntimeType

E_NOT_IMPLEMENTED = 0xA0010


def _random(call: NativeCall, kind: RuntimeType) -> int:
    """Unlike the module's other natives, it works whether or not the curve's feature is on."""
    tag = kind.checked_tag()
    curve = CURVES.get(tag.module) if tag.address == FRAMEWORK else None
    structure = curve.structures.get(tag.name) if curve else None
    if structure is None:
        raise call.abort(E_NOT_IMPLEMENTED, "Not implemented")
    arithmetic = structure.arithmetic
    number = _entropy.of(call).randrange(arithmetic.order)
    if "scale" in structure.prices:
        return crypto_algebra.keep(call, structure, arithmetic.scale(arithmetic.one(), number))
    return crypto_algebra.keep(call, structure, arithmetic.from_integer(number))


NATIVES = {"rand_insecure_internal": with_call(_random)}
