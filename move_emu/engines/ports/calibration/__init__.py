"""Fits the instruction tables to the profiles in recordings. See docs/ports.md."""

from move_emu.engines.ports.calibration.fitting import RAN_TO_A_STOP, Fit, priority, to_text
from move_emu.engines.ports.calibration.lending import Lender, for_earlier_release, without_types
from move_emu.engines.ports.calibration.linear import System
from move_emu.engines.ports.calibration.observing import observe

__all__ = [
    "RAN_TO_A_STOP",
    "Fit",
    "Lender",
    "System",
    "for_earlier_release",
    "observe",
    "priority",
    "to_text",
    "without_types",
]
