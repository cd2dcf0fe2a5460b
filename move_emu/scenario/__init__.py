"""Scenarios: a small language in which calls read like Move. See docs/scenarios.md."""

from move_emu.scenario.parsing import load, parse
from move_emu.scenario.running import Run, Step, Unmet, empty, run
from move_emu.scenario.syntax import Scenario

__all__ = ["Run", "Scenario", "Step", "Unmet", "empty", "load", "parse", "run"]
