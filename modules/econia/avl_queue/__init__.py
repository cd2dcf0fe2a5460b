"""`econia::avl_queue`: a priority queue, as an AVL tree of keys with a list of values at each.

Nodes are never deleted. A removed one goes on a stack of inactive nodes, to be used again, since
overwriting an item costs far less than creating one.
"""

from .insertion import insert, insert_check_eviction, insert_evict_tail, new
from .layout import MAX_HEIGHT, AVLqueue, module
from .queries import (
    borrow,
    borrow_head,
    borrow_head_mut,
    borrow_mut,
    borrow_tail,
    borrow_tail_mut,
    contains_active_list_node_id,
    get_access_key_insertion_key,
    get_head_key,
    get_height,
    get_tail_key,
    has_key,
    is_ascending,
    is_ascending_access_key,
    is_empty,
    is_local_tail,
    next_list_node_id_in_access_key,
    would_update_head,
    would_update_tail,
)
from .removal import pop_head, pop_tail, remove

__all__ = [
    "MAX_HEIGHT",
    "AVLqueue",
    "borrow",
    "borrow_head",
    "borrow_head_mut",
    "borrow_mut",
    "borrow_tail",
    "borrow_tail_mut",
    "contains_active_list_node_id",
    "get_access_key_insertion_key",
    "get_head_key",
    "get_height",
    "get_tail_key",
    "has_key",
    "insert",
    "insert_check_eviction",
    "insert_evict_tail",
    "is_ascending",
    "is_ascending_access_key",
    "is_empty",
    "is_local_tail",
    "module",
    "new",
    "next_list_node_id_in_access_key",
    "pop_head",
    "pop_tail",
    "remove",
    "would_update_head",
    "would_update_tail",
]
