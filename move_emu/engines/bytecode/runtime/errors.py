"""How running bytecode ends badly, beyond the `Fault` and `Refusal` that both engines have."""

from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.move.errors import Fault, Halt, Refusal, UnsupportedError

MAX_MESSAGE = 1024
"""In bytes, for the message of an abort."""
METERED = "OUT_OF_GAS", "EXECUTION_LIMIT_REACHED", "IO_LIMIT_REACHED", "MEMORY_LIMIT_EXCEEDED"
"""The statuses with which a meter stops running code."""


class MissingNativeError(UnsupportedError):
    """Code called a native function that we do not have."""

    stack = ""
    """The Move functions that led to the call, as text."""

    def __str__(self) -> str:
        return "\n".join(filter(None, [super().__str__(), self.stack]))


class MoveAbort(Halt):
    def __init__(
        self,
        code: int,
        message: str | None = None,
        module: ModuleId | None = None,
        detail: str = "",
    ) -> None:
        self.detail = detail
        """What we can say beyond what a node does."""
        self.code = code
        self.message = message
        self.module = module
        """Of a native or a check that aborted. Otherwise it is that of the running function."""


class ChargedFault(Fault):
    """An instruction failed after it was charged in full, so gas by the block is still exact."""


class NativeFault(Fault):
    """A `Fault` inside a native, which the chain reports at offset 0 of that function."""

    def __init__(self, fault: Fault, module: ModuleId, function: str) -> None:
        super().__init__(fault.status, fault.detail)
        self.module = module
        self.function = function


class PlacedRefusal(Refusal):
    """A limit that was reached in the native of `module`, or with none, while loading a module."""

    def __init__(self, refusal: Refusal, module: ModuleId | None = None) -> None:
        super().__init__(refusal.status, refusal.detail)
        self.module = module


def abort_with_message(code: int, message: bytearray) -> Halt:
    if len(message) > MAX_MESSAGE:
        return Fault("ABORT_MESSAGE_LIMIT_EXCEEDED", f"the message is over {MAX_MESSAGE} bytes")
    try:
        return MoveAbort(code, message.decode())
    except UnicodeDecodeError:
        return Fault("INVALID_ABORT_MESSAGE", "the message is not UTF-8")
