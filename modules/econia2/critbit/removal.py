"""Removing keys. The last node of each vector moves into the gap, so indices do not last."""

from collections.abc import Sequence
from typing import TypeVar

from move_emu.port import U64, U128, unpack

from .layout import (
    E_DESTROY_NOT_EMPTY,
    E_NOT_HAS_KEY,
    E_POP_EMPTY,
    CritBitTree,
    V,
    child,
    module,
    outer_node,
    outer_node_child_index,
    outer_node_vector_index,
    stitch_child_of_parent,
    stitch_parent_of_child,
)
from .queries import is_empty, length, search_outer

Node = TypeVar("Node")


def _swap_removed(nodes: Sequence[Node], position: int) -> list[Node]:
    rest = list(nodes)
    rest[position] = rest[-1]
    return rest[:-1]


@module.public
def destroy_empty(tree: CritBitTree[V]) -> None:
    assert is_empty(tree), E_DESTROY_NOT_EMPTY
    unpack(tree)


@module.public
def pop(tree: CritBitTree[V], key: U128) -> V:
    assert not is_empty(tree), E_POP_EMPTY
    index = search_outer(tree, key)
    node = outer_node(tree, index)
    assert node.key == key, E_NOT_HAS_KEY
    return take(tree, node.parent_index, index, length(tree))


@module.inline
def take(tree: CritBitTree[V], parent_index: U64, child_index: U64, n_outer_nodes: U64) -> V:
    """Remove an outer node, along with its parent if it has one."""
    if n_outer_nodes == 1:
        only = tree.outer_nodes[0]
        tree.root, tree.outer_nodes = 0, ()
        return unpack(only).value
    pop_update_relationships(tree, child_index, parent_index)
    return pop_destroy_nodes(tree, parent_index, child_index, n_outer_nodes)


@module.private
def pop_update_relationships(tree: CritBitTree[V], child_index: U64, parent_index: U64) -> None:
    """The child's sibling takes the place of their parent."""
    parent = tree.inner_nodes[parent_index]
    sibling = child(parent, parent.left_child_index != child_index)
    stitch_parent_of_child(tree, parent.parent_index, sibling)
    stitch_child_of_parent(tree, sibling, parent.parent_index, parent_index)


@module.private
def pop_destroy_nodes(
    tree: CritBitTree[V], inner_index: U64, outer_index: U64, n_outer_nodes: U64
) -> V:
    fork, last_inner = tree.inner_nodes[inner_index], len(tree.inner_nodes) - 1
    tree.inner_nodes = _swap_removed(tree.inner_nodes, inner_index)
    unpack(fork)
    if inner_index != last_inner:
        moved = tree.inner_nodes[inner_index]
        stitch_parent_of_child(tree, inner_index, moved.left_child_index)
        stitch_parent_of_child(tree, inner_index, moved.right_child_index)
        stitch_child_of_parent(tree, inner_index, moved.parent_index, last_inner)
    leaf, last_outer = outer_node(tree, outer_index), outer_node_child_index(n_outer_nodes - 1)
    tree.outer_nodes = _swap_removed(tree.outer_nodes, outer_node_vector_index(outer_index))
    if outer_index != last_outer:
        parent_index = outer_node(tree, outer_index).parent_index
        stitch_child_of_parent(tree, outer_index, parent_index, last_outer)
    return unpack(leaf).value
