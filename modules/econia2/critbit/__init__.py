"""`econia2::critbit`: a sorted map from u128 keys, as a binary trie that needs no rebalancing."""

from .insertion import empty, insert, singleton
from .layout import LEFT, RIGHT, CritBitTree, module
from .queries import borrow, borrow_mut, has_key, is_empty, length, max_key, min_key
from .removal import destroy_empty, pop
from .traversal import (
    traverse_end_pop,
    traverse_init_mut,
    traverse_mut,
    traverse_pop_mut,
    traverse_predecessor_init_mut,
    traverse_predecessor_mut,
    traverse_predecessor_pop_mut,
    traverse_successor_init_mut,
    traverse_successor_mut,
    traverse_successor_pop_mut,
)

__all__ = [
    "LEFT",
    "RIGHT",
    "CritBitTree",
    "borrow",
    "borrow_mut",
    "destroy_empty",
    "empty",
    "has_key",
    "insert",
    "is_empty",
    "length",
    "max_key",
    "min_key",
    "module",
    "pop",
    "singleton",
    "traverse_end_pop",
    "traverse_init_mut",
    "traverse_mut",
    "traverse_pop_mut",
    "traverse_predecessor_init_mut",
    "traverse_predecessor_mut",
    "traverse_predecessor_pop_mut",
    "traverse_successor_init_mut",
    "traverse_successor_mut",
    "traverse_successor_pop_mut",
]
