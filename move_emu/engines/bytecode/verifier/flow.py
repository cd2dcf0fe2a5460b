"""Links up a function's basic blocks, and checks that its loops have one way in and nest little."""

from collections.abc import Sequence

from move_emu.engines.bytecode.binary.opcodes import BRANCHES, EXITS, Instruction, basic_blocks
from move_emu.engines.bytecode.verifier import graphs
from move_emu.engines.bytecode.verifier.violations import Violation, at_most

_NO_FALLING = *EXITS, "Branch"
_SPLIT = "INVALID_LOOP_SPLIT"


class Flow:
    """A block goes by the offset at which it starts."""

    def __init__(self, code: Sequence[Instruction]) -> None:
        if not code:
            raise Violation("EMPTY_CODE_UNIT", "there is no instruction")
        if code[-1][0] not in _NO_FALLING:
            raise Violation("INVALID_FALL_THROUGH", "the code runs off its end", len(code) - 1)
        self.stops = basic_blocks(code)
        """Where each block ends, even one that cannot be reached."""
        self.successors: dict[int, list[int]] = {}
        for start, stop in self.stops.items():
            name, target, _ = code[stop - 1]
            jumps = {target} if name in BRANCHES else set()
            self.successors[start] = sorted(jumps if name in _NO_FALLING else jumps | {stop})
        # The chain explores the later successor first, and the order decides what its meter counts.
        edges = {start: targets[::-1] for start, targets in self.successors.items()}
        self.met: dict[int, int] = {}
        """The blocks that can be reached, numbered as a depth-first walk meets them."""
        self.order = graphs.depth_first(edges, 0, self.met)[::-1]
        """The same blocks, so that every jump goes forward but those that repeat a loop."""
        self.rank = {start: rank for rank, start in enumerate(self.order)}


def _check_depth(depth: int, limit: int, head: int) -> None:
    at_most(limit, depth, "LOOP_MAX_DEPTH_REACHED", "loops inside each other", head)


def check_loops(flow: Flow, max_depth: int) -> None:
    """Inner loops first. A loop is all that leads back to its head without passing through it."""
    sources = graphs.reverse({start: flow.successors[start] for start in flow.order})
    depths: dict[int, int] = {}
    for head in reversed(flow.met):
        pending = [start for start in sources.get(head, ()) if flow.rank[start] >= flow.rank[head]]
        if not pending:
            continue
        body = {head}
        while pending:
            if (start := pending.pop()) not in body:
                if flow.met[start] < flow.met[head] or flow.rank[start] < flow.rank[head]:
                    raise Violation(_SPLIT, "a jump enters a loop in its middle", start)
                body.add(start)
                pending += sources[start]
        depths[head] = 1 + max(depths.get(start, 0) for start in body)
        _check_depth(depths[head], max_depth, head)


def check_loops_before_format_6(code: Sequence[Instruction], max_depth: int) -> None:
    """There a loop is the stretch from a backward jump's target to the last jump back to it."""
    jumps = {offset: target for offset, (name, target, _) in enumerate(code) if name in BRANCHES}
    ends = {target: offset for offset, target in jumps.items() if target <= offset}
    heads: list[int] = []
    depths, leaps = [], []
    for offset in range(len(code)):
        if offset in ends:
            heads.append(offset)
        depths.append(len(heads))
        if (target := jumps.get(offset)) is None:
            continue
        if target > offset:
            leaps.append((offset, target, ends[heads[-1]] if heads else len(code)))
        elif target != heads[-1]:
            raise Violation("INVALID_LOOP_CONTINUE", "a jump repeats an outer loop", offset)
        elif offset == ends[target]:
            heads.pop()
    for offset, target, end in leaps:
        if target > end + 1:
            raise Violation("INVALID_LOOP_BREAK", "a jump goes past its loop's end", offset)
    for offset, target, end in leaps:
        if target <= end and depths[offset] != depths[target] - (target in ends):
            raise Violation(_SPLIT, "a jump enters a loop in its middle", offset)
    for head in sorted(ends):
        _check_depth(depths[head], max_depth, head)
