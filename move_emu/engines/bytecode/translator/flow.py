"""A function's control flow: its blocks, its loops, and where each block belongs in Python."""

import collections
import functools
import itertools

import attrs

from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.opcodes import BRANCHES, EXITS

MAX_BLOCKS = 1024
"""The most that the chain lets a function have."""


class IllFormedError(Exception):
    """The chain's verifier would have refused the function. The translator adds the place."""


@attrs.define(eq=False)
class Block:
    start: int
    stop: int
    successors: list["Block"] = attrs.Factory(list)
    """Of a conditional branch: where it jumps, and then where it falls through."""
    predecessors: list["Block"] = attrs.Factory(list)
    rank: int = 0
    """Its place in an order in which every jump goes forward, but those that repeat a loop."""
    loop: set["Block"] = attrs.Factory(set)
    """The blocks of the loop that it starts, if it starts one."""
    followers: list["Block"] = attrs.Factory(list)
    """Blocks where paths from this one meet again. They are written after it, in order."""
    sequels: list["Block"] = attrs.Factory(list)
    """Blocks that are written after the loop that it starts."""
    nested: bool = False
    """Only one jump leads here, so the block is written in that jump's place."""


class Flow:
    def __init__(self, function: FunctionDefinition) -> None:
        code = function.code
        self.stores = collections.Counter(n for name, n, _ in code if name == "StLoc")
        """How many instructions assign each local."""
        self.borrowed = {n for name, n, _ in code if name == "MutBorrowLoc"}
        self.blocks = _in_order(_split(function))
        """Those that can be reached."""
        self.returns = sum(code[block.stop - 1][0] == "Ret" for block in self.blocks)
        self.is_structured = self._place(self._dominators())
        """Every loop has one way in. The chain publishes no other kind."""
        self.has_loops = any(block.loop for block in self.blocks)
        _check_locals(function, self.blocks)

    def is_in_loop(self, offset: int) -> bool:
        looped = (block for header in self.blocks for block in header.loop)
        return self.has_loops and any(block.start <= offset < block.stop for block in looped)

    def _dominators(self) -> dict[Block, Block]:
        """For each block, the last one that all its forward paths go through."""
        dominators: dict[Block, Block] = {}
        for block in self.blocks[1:]:
            found, *others = (p for p in block.predecessors if p.rank < block.rank)
            for other in others:
                while found is not other:
                    if found.rank > other.rank:
                        found = dominators[found]
                    else:
                        other = dominators[other]
            dominators[block] = found
        return dominators

    def _place(self, dominators: dict[Block, Block]) -> bool:
        for block in self.blocks:
            pending = [p for p in block.predecessors if p.rank >= block.rank]
            block.loop = {block} if pending else set()
            while pending:
                member = pending.pop()
                if member.rank < block.rank:
                    return False
                if member not in block.loop:
                    block.loop.add(member)
                    pending += member.predecessors
        headers = [block for block in self.blocks if block.loop]
        for block in self.blocks[1:]:
            dominator = dominators[block]
            left = next((h for h in headers if dominator in h.loop and block not in h.loop), None)
            alone = sum(p.rank < block.rank for p in block.predecessors) == 1
            if alone and not (left and block.successors):
                block.nested = True
            else:
                (left.sequels if left else dominator.followers).append(block)
        return True


def _split(function: FunctionDefinition) -> Block:
    """Link the blocks up, and return the first."""
    code, starts = function.code, {0}
    for offset, (name, target, _) in enumerate(code):
        if name in BRANCHES:
            starts |= {target, offset + 1}
        elif name in EXITS:
            starts.add(offset + 1)
    ordered = sorted(starts)
    if len(ordered) > MAX_BLOCKS + 1:
        raise IllFormedError(f"it has over {MAX_BLOCKS} blocks")
    blocks = {start: Block(start, stop) for start, stop in itertools.pairwise(ordered)}
    for block in blocks.values():
        name, target, _ = code[block.stop - 1]
        if name in BRANCHES:
            block.successors.append(blocks[target])
        if name not in (*EXITS, "Branch"):
            block.successors.append(blocks[block.stop])
    return blocks[0]


def _in_order(first: Block) -> list[Block]:
    """Reverse postorder."""
    finished: list[Block] = []
    seen, path = {first}, [(first, iter(first.successors))]
    while path:
        block, successors = path[-1]
        successor = next(successors, None)
        if successor is None:
            finished.append(path.pop()[0])
            continue
        successor.predecessors.append(block)
        if successor not in seen:
            seen.add(successor)
            path.append((successor, iter(successor.successors)))
    finished.reverse()
    for rank, block in enumerate(finished):
        block.rank = rank
    return finished


def _check_locals(function: FunctionDefinition, blocks: list[Block]) -> None:
    """A local is used only while it holds a value. Otherwise two owners could share one."""
    held = {blocks[0]: (1 << len(function.handle.parameters)) - 1}
    stale = {blocks[0]}
    while stale:
        for block in blocks:
            if block not in stale:
                continue
            stale.remove(block)
            full = held[block]
            for name, local, _ in function.code[block.start : block.stop]:
                if name == "StLoc":
                    full |= 1 << local
                elif name.endswith("Loc"):
                    if not full >> local & 1:
                        raise IllFormedError(f"it uses local {local} while that is empty")
                    full ^= (name == "MoveLoc") << local
            for successor in block.successors:
                if (common := held.get(successor, full) & full) != held.get(successor):
                    held[successor] = common
                    stale.add(successor)


flow_of = functools.lru_cache(4096)(Flow)
