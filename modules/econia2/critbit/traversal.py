"""Walking from key to key: `LEFT` is from the greatest down, and `RIGHT` from the least up.

Each step returns a node's key, a mutable reference to its value, its parent's index and its own
child index, which the next step takes. The caller counts the keys, and stops at the last.
"""

from move_emu.port import U64, U128, reference

from .layout import (
    LEFT,
    RIGHT,
    CritBitTree,
    V,
    child,
    module,
    outer_node,
    outer_node_child_index,
    side_of,
)
from .queries import outermost
from .removal import take


@module.inline
def _visit(tree: CritBitTree[V], index: U64) -> tuple[U128, V, U64, U64]:
    node = outer_node(tree, index)
    return node.key, reference(node, "value"), node.parent_index, index


@module.private
def traverse_target_child_index(
    tree: CritBitTree[V], key: U128, parent_index: U64, direction: bool
) -> U64:
    """Climb until a branch leads off in `direction`, then take the nearest node down it."""
    parent = tree.inner_nodes[parent_index]
    while side_of(parent, key) == direction:
        parent = tree.inner_nodes[parent.parent_index]
    return outermost(tree, child(parent, direction), not direction)


@module.public
def traverse_init_mut(tree: CritBitTree[V], direction: bool) -> tuple[U128, V, U64, U64]:
    return _visit(tree, outermost(tree, tree.root, not direction))


@module.public
def traverse_mut(
    tree: CritBitTree[V], key: U128, parent_index: U64, direction: bool
) -> tuple[U128, V, U64, U64]:
    return _visit(tree, traverse_target_child_index(tree, key, parent_index, direction))


@module.public
def traverse_pop_mut(
    tree: CritBitTree[V],
    key: U128,
    parent_index: U64,
    child_index: U64,
    n_outer_nodes: U64,
    direction: bool,
) -> tuple[U128, V, U64, U64, V]:
    """Step on, and remove the node that was left. Its value is returned last."""
    target = traverse_target_child_index(tree, key, parent_index, direction)
    value = take(tree, parent_index, child_index, n_outer_nodes)
    if target == outer_node_child_index(n_outer_nodes - 1):
        target = child_index
    return *_visit(tree, target), value


@module.public
def traverse_end_pop(
    tree: CritBitTree[V], parent_index: U64, child_index: U64, n_outer_nodes: U64
) -> V:
    """End a walk by removing the node that it is at."""
    return take(tree, parent_index, child_index, n_outer_nodes)


@module.public
def traverse_predecessor_init_mut(tree: CritBitTree[V]) -> tuple[U128, V, U64, U64]:
    return traverse_init_mut(tree, LEFT)


@module.public
def traverse_predecessor_mut(
    tree: CritBitTree[V], key: U128, parent_index: U64
) -> tuple[U128, V, U64, U64]:
    return traverse_mut(tree, key, parent_index, LEFT)


@module.public
def traverse_predecessor_pop_mut(
    tree: CritBitTree[V], key: U128, parent_index: U64, child_index: U64, n_outer_nodes: U64
) -> tuple[U128, V, U64, U64, V]:
    return traverse_pop_mut(tree, key, parent_index, child_index, n_outer_nodes, LEFT)


@module.public
def traverse_successor_init_mut(tree: CritBitTree[V]) -> tuple[U128, V, U64, U64]:
    return traverse_init_mut(tree, RIGHT)


@module.public
def traverse_successor_mut(
    tree: CritBitTree[V], key: U128, parent_index: U64
) -> tuple[U128, V, U64, U64]:
    return traverse_mut(tree, key, parent_index, RIGHT)


@module.public
def traverse_successor_pop_mut(
    tree: CritBitTree[V], key: U128, parent_index: U64, child_index: U64, n_outer_nodes: U64
) -> tuple[U128, V, U64, U64, V]:
    return traverse_pop_mut(tree, key, parent_index, child_index, n_outer_nodes, RIGHT)
