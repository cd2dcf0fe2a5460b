"""Looking keys up."""

from move_emu.port import U64, U128, reference

from .layout import (
    E_BORROW_EMPTY,
    E_LOOKUP_EMPTY,
    E_NOT_HAS_KEY,
    LEFT,
    RIGHT,
    CritBitTree,
    OuterNode,
    V,
    child,
    is_outer_node,
    module,
    outer_node,
    side_of,
)


@module.public
def is_empty(tree: CritBitTree[V]) -> bool:
    return not tree.outer_nodes


@module.public
def length(tree: CritBitTree[V]) -> U64:
    return len(tree.outer_nodes)


@module.private
def search_outer(tree: CritBitTree[V], key: U128) -> U64:
    """The child index of the node that holds `key`, or else of one with the longest like prefix."""
    index = tree.root
    while not is_outer_node(index):
        node = tree.inner_nodes[index]
        index = child(node, side_of(node, key))
    return index


@module.inline
def outermost(tree: CritBitTree[V], index: U64, side: bool) -> U64:
    """The child index of the outer node that is furthest to one side under `index`."""
    while not is_outer_node(index):
        index = child(tree.inner_nodes[index], side)
    return index


@module.inline
def _holder(tree: CritBitTree[V], key: U128) -> OuterNode[V]:
    assert not is_empty(tree), E_BORROW_EMPTY
    node = outer_node(tree, search_outer(tree, key))
    assert node.key == key, E_NOT_HAS_KEY
    return node


@module.public
def borrow(tree: CritBitTree[V], key: U128) -> V:
    return _holder(tree, key).value


@module.public
def borrow_mut(tree: CritBitTree[V], key: U128) -> V:
    return reference(_holder(tree, key), "value")


@module.public
def has_key(tree: CritBitTree[V], key: U128) -> bool:
    return not is_empty(tree) and outer_node(tree, search_outer(tree, key)).key == key


@module.public
def min_key(tree: CritBitTree[V]) -> U128:
    assert not is_empty(tree), E_LOOKUP_EMPTY
    return outer_node(tree, outermost(tree, tree.root, LEFT)).key


@module.public
def max_key(tree: CritBitTree[V]) -> U128:
    assert not is_empty(tree), E_LOOKUP_EMPTY
    return outer_node(tree, outermost(tree, tree.root, RIGHT)).key
