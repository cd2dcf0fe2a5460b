"""How a user has asked to see traces."""

from typing import Any, NamedTuple

from move_emu.vm.receipt import Result

SCREEN = 40
WIDTH = 120
_MOST_GAS = 20_000
"""In gas units of execution, above a transaction's limit. Only a test or a view uses more."""


def is_too_long(result: Result) -> bool:
    """Whether watching it run again could take minutes."""
    return result.gas.execution > _MOST_GAS * result.gas.scale


class Tracing(NamedTuple):
    """Plain data, which a worker can be sent."""

    depth: int = 1
    function: str | None = None
    is_whole: bool = False

    def of(self, result: Result) -> Any:
        return result.trace(self.depth, self.function)

    def text(self, trace: Any, width: int = WIDTH) -> str:
        text: str = trace.text(None if self.is_whole else SCREEN, width)
        return text

    def shown(self, result: Result, width: int = WIDTH) -> str:
        """Its trace's text, or nothing if a function was picked that it never called."""
        trace = self.of(result)
        return self.text(trace, width) if trace.calls or not self.function else ""
