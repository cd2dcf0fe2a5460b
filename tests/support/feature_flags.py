"""Changes the feature flags that a chain of bytecode holds."""

from move_emu.move import bcs
from move_emu.vm import features
from move_emu.vm.keys import Stored


def switch(chain, on=(), off=()):
    bits = sum(1 << number for number in chain.release.flags.union(on).difference(off))
    chain.state.put(features.FEATURES, Stored(bcs.blob(bits.to_bytes(32, "little"))))
