"""The nodes of a crit-bit tree, and how they refer to each other.

All nodes are in two vectors, so a tree is part of one stored item however large it grows. A *child
index* is a position in `inner_nodes`, or, with its top bit set, a position in `outer_nodes`.
"""

from collections.abc import Sequence
from typing import Generic, TypeVar

from move_emu.port import STORE, U8, U64, U128, Module, Struct

from ..common import HI_64

module = Module("econia2", "critbit")

V = TypeVar("V")

E_BIT_NOT_0_OR_1 = 0
E_DESTROY_NOT_EMPTY = 1
E_HAS_KEY = 2
E_BORROW_EMPTY = 3
E_NOT_HAS_KEY = 4
E_INSERT_FULL = 5
E_POP_EMPTY = 6
E_LOOKUP_EMPTY = 7

LEFT, RIGHT = True, False
ROOT = HI_64
"""The parent index of the root."""
OUTER_BIT = 1 << 63


@module.struct(STORE)
class InnerNode(Struct):
    """The keys below it agree above `critical_bit`. Those with that bit set are on the right."""

    critical_bit: U8
    parent_index: U64
    left_child_index: U64
    right_child_index: U64


@module.struct(STORE)
class OuterNode(Struct, Generic[V]):
    key: U128
    value: V
    parent_index: U64


@module.struct(STORE)
class CritBitTree(Struct, Generic[V]):
    root: U64
    inner_nodes: Sequence[InnerNode]
    outer_nodes: Sequence[OuterNode[V]]


def is_outer_node(child_index: int) -> bool:
    return child_index >= OUTER_BIT


def outer_node_child_index(position: int) -> int:
    return position | OUTER_BIT


def outer_node_vector_index(child_index: int) -> int:
    return child_index & ~OUTER_BIT


def is_set(key: int, bit: int) -> bool:
    return bool(key >> bit & 1)


def crit_bit(key: int, other: int) -> int:
    """The highest bit at which two different keys differ."""
    return (key ^ other).bit_length() - 1


def child(node: InnerNode, side: bool) -> int:
    return node.left_child_index if side == LEFT else node.right_child_index


def side_of(node: InnerNode, key: int) -> bool:
    """The way that a search for `key` goes from `node`."""
    return RIGHT if is_set(key, node.critical_bit) else LEFT


@module.inline
def outer_node(tree: CritBitTree[V], child_index: U64) -> OuterNode[V]:
    return tree.outer_nodes[outer_node_vector_index(child_index)]


@module.private
def stitch_parent_of_child(tree: CritBitTree[V], parent_index: U64, child_index: U64) -> None:
    if is_outer_node(child_index):
        outer_node(tree, child_index).parent_index = parent_index
    else:
        tree.inner_nodes[child_index].parent_index = parent_index


@module.private
def stitch_child_of_parent(
    tree: CritBitTree[V], new_index: U64, parent_index: U64, old_index: U64
) -> None:
    """Make the link that led from a parent, or from `ROOT`, to `old_index` lead to `new_index`."""
    if parent_index == ROOT:
        tree.root = new_index
        return
    parent = tree.inner_nodes[parent_index]
    if parent.left_child_index == old_index:
        parent.left_child_index = new_index
    else:
        parent.right_child_index = new_index
