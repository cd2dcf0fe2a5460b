"""`0x1::aptos_coin`: the type of APT."""

from move_emu.port import KEY, Module, Struct

module = Module("framework", "aptos_coin")


@module.struct(KEY)
class AptosCoin(Struct):
    pass
