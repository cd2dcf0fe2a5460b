"""The engine that runs ports: Move modules written again in Python.

What is listed here is all that code outside `engines/` may import of it, but for
`move_emu/port.py`, which has the names that ports are written with.
"""

from typing import TYPE_CHECKING

from move_emu.engines import faces

if TYPE_CHECKING:
    from move_emu.engines.ports import calibration, packages, tables
    from move_emu.engines.ports.declare import Function, Package
    from move_emu.engines.ports.engine import PortEngine
    from move_emu.engines.ports.program import PortProgram
    from move_emu.engines.ports.tables import InstructionTable
    from move_emu.engines.ports.tracing import PortTrace
else:
    __getattr__ = faces.importer(__name__, __file__)

__all__ = [
    "Function",
    "InstructionTable",
    "Package",
    "PortEngine",
    "PortProgram",
    "PortTrace",
    "calibration",
    "packages",
    "tables",
]
