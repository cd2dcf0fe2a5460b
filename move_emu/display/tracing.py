"""How a user has asked to see traces."""

from typing import Any, NamedTuple

from move_emu.vm.receipt import Result

SCREEN = 40
WIDTH = 120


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
