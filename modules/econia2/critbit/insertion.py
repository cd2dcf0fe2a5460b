"""Making a tree, and adding keys to it. New nodes go at the ends of the vectors."""

from move_emu.port import U64, U128

from .layout import (
    E_HAS_KEY,
    E_INSERT_FULL,
    OUTER_BIT,
    ROOT,
    CritBitTree,
    InnerNode,
    OuterNode,
    V,
    crit_bit,
    is_set,
    module,
    outer_node,
    outer_node_child_index,
    stitch_child_of_parent,
    stitch_parent_of_child,
)
from .queries import length, search_outer


@module.public
def empty(value_type: type[V]) -> CritBitTree[V]:
    return CritBitTree[V](0, (), ())


@module.public
def singleton(value_type: type[V], key: U128, value: V) -> CritBitTree[V]:
    tree = empty(value_type)
    insert_empty(tree, key, value)
    return tree


@module.public
def insert(tree: CritBitTree[V], key: U128, value: V) -> None:
    count = length(tree)
    assert count + 1 < OUTER_BIT, E_INSERT_FULL
    if count == 0:
        insert_empty(tree, key, value)
    else:
        insert_general(tree, key, value, count)


@module.private
def insert_empty(tree: CritBitTree[V], key: U128, value: V) -> None:
    tree.outer_nodes = (OuterNode[V](key, value, ROOT),)
    tree.root = outer_node_child_index(0)


@module.private
def insert_general(tree: CritBitTree[V], key: U128, value: V, n_outer_nodes: U64) -> None:
    """Climb from the closest key to where the new bit belongs, and split the edge there."""
    below = search_outer(tree, key)
    closest = outer_node(tree, below)
    assert closest.key != key, E_HAS_KEY
    bit, above = crit_bit(closest.key, key), closest.parent_index
    while above != ROOT and tree.inner_nodes[above].critical_bit < bit:
        below, above = above, tree.inner_nodes[above].parent_index
    fork, leaf = len(tree.inner_nodes), outer_node_child_index(n_outer_nodes)
    stitch_child_of_parent(tree, fork, above, below)
    stitch_parent_of_child(tree, fork, below)
    left, right = (below, leaf) if is_set(key, bit) else (leaf, below)
    tree.outer_nodes = (*tree.outer_nodes, OuterNode[V](key, value, fork))
    tree.inner_nodes = (*tree.inner_nodes, InnerNode(bit, above, left, right))
