"""An emulator of the Aptos Move runtime, with gas metering. See docs/python-api.md.

Names are imported on first use: pytest loads this package in every project, and most commands
need only a part of it.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from move_emu.api.chain import Chain
    from move_emu.api.estimates import Estimate
    from move_emu.api.packages import Package
    from move_emu.chain import OCTAS_PER_APT, Snapshot
    from move_emu.chain.accounts import Account
    from move_emu.errors import InputError, SafetyError, UnsupportedError
    from move_emu.gas.meter import Gas
    from move_emu.move.address import Address
    from move_emu.vm.events import Event
    from move_emu.vm.invocation import CallReceipt
    from move_emu.vm.receipt import Failure, Outcome, Receipt, ViewResult, Write
    from move_emu.vm.transaction import Transaction

__all__ = [
    "OCTAS_PER_APT", "Account", "Address", "CallReceipt", "Chain", "Estimate", "Event", "Failure",
    "Gas", "InputError", "Outcome", "Package", "Receipt", "SafetyError", "Snapshot", "Transaction",
    "UnsupportedError", "ViewResult", "Write",
]  # fmt: skip

# In a checkout, modules/ and gas_schedules/ are beside this folder. An install puts them inside it.
if not (_FOLDER := Path(__file__).parent).joinpath("modules").is_dir():
    __path__.append(str(_FOLDER.parent))

_HOMES = {
    "chain.accounts": ("Account",),
    "api.chain": ("Chain",),
    "chain": ("OCTAS_PER_APT", "Snapshot"),
    "errors": ("InputError", "SafetyError", "UnsupportedError"),
    "api.estimates": ("Estimate",),
    "api.packages": ("Package",),
    "gas.meter": ("Gas",),
    "move.address": ("Address",),
    "vm.events": ("Event",),
    "vm.invocation": ("CallReceipt",),
    "vm.receipt": ("Failure", "Outcome", "Receipt", "ViewResult", "Write"),
    "vm.transaction": ("Transaction",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(
                    importlib.import_module(f".{home}", __name__), name
                )
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
