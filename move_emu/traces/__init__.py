"""What one transaction, view or call did, with its values. See docs/traces.md."""

from move_emu.traces.building import Trace, trace
from move_emu.traces.changes import Balance, Change
from move_emu.traces.failures import cause, failure_text
from move_emu.traces.inquests import FailedFrame
from move_emu.traces.model import Call, Note, Omitted, Value

__all__ = [
    "Balance",
    "Call",
    "Change",
    "FailedFrame",
    "Note",
    "Omitted",
    "Trace",
    "Value",
    "cause",
    "failure_text",
    "trace",
]
