"""Fuzzes a package, for broken invariants and for its worst gas. See docs/fuzzing.md."""

from move_emu.fuzzing.in_process import fuzz
from move_emu.fuzzing.report import Example, Report

__all__ = ["Example", "Report", "fuzz"]
