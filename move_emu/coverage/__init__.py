"""Which lines and branches of Move code have run. See docs/coverage.md."""

from move_emu.coverage.counting import Coverage
from move_emu.coverage.report import Report

__all__ = ["Coverage", "Report"]
