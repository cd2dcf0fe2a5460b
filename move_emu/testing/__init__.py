"""Testing with pytest. See docs/testing.md.

pytest imports this package in every project, so what needs the emulator is imported on first use.
"""

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from move_emu.testing.aborts import assert_aborted
    from move_emu.testing.observed import ObservedChain

__all__ = ["ObservedChain", "assert_aborted"]

_HOMES = {"ObservedChain": "observed", "assert_aborted": "aborts"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return pkgutil.resolve_name(f"{__name__}.{_HOMES[name]}:{name}")
