"""How a transaction ended, as the ledger stores it."""

import re
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.vm import statuses
from move_emu.vm.receipt import Outcome, Status

_VARIANTS: tuple[Status, ...] = (
    "Success", "OutOfGas", "MoveAbort", "ExecutionFailure", "MiscellaneousError",
)  # fmt: skip
_SCRIPT = "script"


class ExecutionStatus(NamedTuple):
    status: Status
    module: str | None = None
    """Where it aborted or failed: `address::name`, or `script`."""
    code: int | None = None
    """An abort code, or for a miscellaneous error one of `statuses.numbers`."""
    reason: tuple[str, str] | None = None
    """The name and the description of an abort code's constant."""
    function: int = 0
    """Of a failure: its index in the module."""
    offset: int = 0

    @classmethod
    def of(cls, outcome: Outcome) -> "ExecutionStatus":
        """A discard becomes a miscellaneous error, as in a node's simulation."""
        status, text = outcome.status, outcome.vm_status
        if status == "MoveAbort":
            reason = (outcome.name, text.partition("): ")[2]) if outcome.name else None
            return cls(status, outcome.module, int(outcome.code or 0), reason)
        if status == "ExecutionFailure":
            offset = re.search(r"at code offset (\d+)$", text)
            place = outcome.function_index, int(offset[1]) if offset else 0
            return cls(status, outcome.module, None, None, *place)
        if status in ("MiscellaneousError", "Discarded"):
            return cls("MiscellaneousError", code=statuses.numbers().get(outcome.name or ""))
        return cls(status)

    @classmethod
    def read(cls, reader: bcs.Reader) -> "ExecutionStatus":
        status = _VARIANTS[reader.variant(len(_VARIANTS), "status")]
        if status == "MoveAbort":
            module, code = _read_location(reader), reader.integer(8)
            named = reader.variant(2, "option")
            return cls(status, module, code, (reader.text(), reader.text()) if named else None)
        if status == "ExecutionFailure":
            module = _read_location(reader)
            return cls(status, module, function=reader.integer(2), offset=reader.integer(2))
        if status == "MiscellaneousError" and reader.variant(2, "option"):
            return cls(status, code=reader.integer(8))
        return cls(status)

    def encode(self) -> bytes:
        parts = [bytes([_VARIANTS.index(self.status)])]
        if self.status == "MoveAbort":
            texts = [bcs.blob(text.encode()) for text in self.reason or ()]
            parts += [self._location(), bcs.u64(self.code or 0), bytes([bool(texts)]), *texts]
        elif self.status == "ExecutionFailure":
            place = (number.to_bytes(2, "little") for number in (self.function, self.offset))
            parts += [self._location(), *place]
        elif self.status == "MiscellaneousError":
            parts.append(bcs.option(None if self.code is None else bcs.u64(self.code)))
        return b"".join(parts)

    def _location(self) -> bytes:
        if not self.module or self.module == _SCRIPT:
            return b"\1"
        address, _, name = self.module.partition("::")
        return b"\0" + Address.parse(address) + bcs.blob(name.encode())


def _read_location(reader: bcs.Reader) -> str:
    return _SCRIPT if reader.variant(2, "location") else f"{reader.address()}::{reader.text()}"
