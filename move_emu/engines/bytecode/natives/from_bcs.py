"""`0x1::from_bcs`."""

from move_emu.engines.bytecode.natives import util

NATIVES = {"from_bytes": util.NATIVES["from_bytes"]}
