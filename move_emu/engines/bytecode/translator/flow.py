"""A function's control flow: its blocks, its loops, and where each block belongs in Python."""

import collections
import functools

import attrs

from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.opcodes import BRANCHES, EXITS, basic_blocks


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
        self._place(self._dominators())
        self.has_loops = any(block.loop for block in self.blocks)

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

    def _place(self, dominators: dict[Block, Block]) -> None:
        """The verifier has seen to it that every loop has one way in."""
        for block in self.blocks:
            pending = [p for p in block.predecessors if p.rank >= block.rank]
            block.loop = {block} if pending else set()
            while pending:
                member = pending.pop()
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


def _split(function: FunctionDefinition) -> Block:
    """Link the blocks up, and return the first."""
    code = function.code
    blocks = {start: Block(start, stop) for start, stop in basic_blocks(code).items()}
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


flow_of = functools.lru_cache(4096)(Flow)
