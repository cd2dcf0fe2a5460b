"""Cancel an Econia order and place another in one transaction."""

from move_emu.port import Package

from . import gold, quotes

PACKAGE = Package("requote", "0xcafe", (gold.module, quotes.module))
