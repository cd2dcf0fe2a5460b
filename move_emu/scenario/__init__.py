"""Scenarios: a small language in which calls read like Move. See docs/scenarios.md."""

from move_emu.scenario.packages import prepare
from move_emu.scenario.parsing import load, parse
from move_emu.scenario.running import Printed, Run, Step, Unmet, empty, run
from move_emu.scenario.syntax import Scenario

__all__ = [
    "Printed",
    "Run",
    "Scenario",
    "Step",
    "Unmet",
    "empty",
    "load",
    "parse",
    "prepare",
    "run",
]
