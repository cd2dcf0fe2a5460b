"""An emulator of the Aptos Move runtime, with gas metering. See docs/python-api.md."""

from move_emu.accounts import Account
from move_emu.chain import OCTAS_PER_APT, Chain, Snapshot
from move_emu.errors import InputError, SafetyError, UnsupportedError
from move_emu.gas.meter import Gas
from move_emu.move.address import Address
from move_emu.vm.events import Event
from move_emu.vm.receipt import Failure, Outcome, Receipt, ViewResult, Write
from move_emu.vm.transaction import Transaction

__all__ = [
    "OCTAS_PER_APT",
    "Account",
    "Address",
    "Chain",
    "Event",
    "Failure",
    "Gas",
    "InputError",
    "Outcome",
    "Receipt",
    "SafetyError",
    "Snapshot",
    "Transaction",
    "UnsupportedError",
    "ViewResult",
    "Write",
]
