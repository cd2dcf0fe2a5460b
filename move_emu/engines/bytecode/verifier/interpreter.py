"""An abstract interpreter: runs a function on what is known of its values, along every path."""

from typing import Protocol, TypeVar

from move_emu.engines.bytecode.verifier.flow import Flow

Facts = TypeVar("Facts")


class Analysis(Protocol[Facts]):
    """`Facts` say what holds between two blocks. They are never changed in place."""

    def run(self, facts: Facts, start: int, stop: int) -> Facts:
        """What holds after these instructions. Raises a `Violation` if one is not safe."""

    def join(self, known: Facts, arriving: Facts) -> Facts | None:
        """What holds where two paths meet, or None if `known` covers both."""


def interpret(flow: Flow, analysis: Analysis[Facts], initial: Facts) -> None:
    """Go through the blocks in order, and back to a loop's head whenever its facts change."""
    entering, rank = {0: initial}, 0
    while rank < len(flow.order):
        start = flow.order[rank]
        leaving = analysis.run(entering[start], start, flow.stops[start])
        rank += 1
        for successor in flow.successors[start]:
            if successor not in entering:
                entering[successor] = leaving
            elif (joined := analysis.join(entering[successor], leaving)) is not None:
                entering[successor] = joined
                rank = min(rank, flow.rank[successor])
