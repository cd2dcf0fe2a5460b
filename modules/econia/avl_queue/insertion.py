"""Creating an AVL queue and adding to it, with or without evicting its tail."""

from typing import Annotated, TypeVar

from move_emu.port import STORE, U8, U64

from ...framework.option import Option
from ...framework.table import Table
from ...framework.table_with_length import TableWithLength
from .balancing import retrace
from .layout import (
    DESCENDING,
    E_EVICT_EMPTY,
    E_EVICT_NEW_TAIL,
    E_INSERTION_KEY_TOO_LARGE,
    E_INVALID_HEIGHT,
    E_TOO_MANY_LIST_NODES,
    E_TOO_MANY_TREE_NODES,
    HEAD_ID,
    HEAD_KEY,
    HI_INSERTION_KEY,
    HI_NODE_ID,
    INCREMENT,
    IS_ASCENDING,
    LEFT,
    LEFT_CHILD,
    LIST_HEAD,
    LIST_STACK_TOP,
    LIST_TAIL,
    MAX_HEIGHT,
    N_NODES_MAX,
    NEXT_INACTIVE,
    NIL,
    NODE_KEY,
    PARENT,
    RIGHT_CHILD,
    TAIL_ID,
    TAIL_KEY,
    TREE_LINK,
    TREE_STACK_TOP,
    AVLqueue,
    ListNode,
    TreeNode,
    V,
    goes_after,
    goes_before,
    make_access_key,
    module,
    next_link,
    rewrite,
    set_field,
    set_root,
)
from .queries import search, tree_height
from .removal import remove

Stored = TypeVar("Stored", bound=Annotated[object, STORE])


@module.public
def new(
    value_type: type[Stored],
    sort_order: bool,
    n_inactive_tree_nodes: U64,
    n_inactive_list_nodes: U64,
) -> AVLqueue[Stored]:
    """An empty queue, with nodes paid for in advance. Each inactive node names the one below."""
    assert n_inactive_tree_nodes <= N_NODES_MAX, E_TOO_MANY_TREE_NODES
    assert n_inactive_list_nodes <= N_NODES_MAX, E_TOO_MANY_LIST_NODES
    stacks = {TREE_STACK_TOP: n_inactive_tree_nodes, LIST_STACK_TOP: n_inactive_list_nodes}
    queue = AVLqueue[Stored](
        rewrite(0 if sort_order == DESCENDING else IS_ASCENDING.put(0, 1), stacks),
        NIL,
        TableWithLength[U64, TreeNode].new(),
        TableWithLength[U64, ListNode].new(),
        Table[U64, Option[Stored]].new(),
    )
    if n_inactive_tree_nodes:
        for below in range(n_inactive_tree_nodes):
            queue.tree_nodes.add(below + 1, TreeNode(below))
    if n_inactive_list_nodes:
        for below in range(n_inactive_list_nodes):
            queue.list_nodes.add(below + 1, ListNode(0, 0, below >> 8, below & 0xFF))
            queue.values.add(below + 1, Option[Stored].none())
    return queue


@module.public
def insert(queue: AVLqueue[V], key: U64, value: V) -> U64:
    """Add `value` behind any others under `key`, and return its access key."""
    assert key <= HI_INSERTION_KEY, E_INSERTION_KEY_TOO_LARGE
    found_id, vacant_side = search(queue, key)
    is_new_key = found_id == NIL or vacant_side.is_some()
    list_id = insert_list_node(queue, NIL if is_new_key else found_id, value)
    tree_id = found_id
    if is_new_key:
        tree_id = insert_tree_node(queue, key, found_id, list_id, vacant_side)
        if found_id != NIL:
            retrace(queue, found_id, INCREMENT, vacant_side.borrow())
    insert_check_head_tail(queue, key, list_id)
    return make_access_key(tree_id, list_id, IS_ASCENDING.of(queue.bits), key)


@module.inline
def _tail_access_key(queue: AVLqueue[V]) -> U64:
    bits = queue.bits
    tree_id = next_link(queue.list_nodes.borrow(TAIL_ID.of(bits))) & HI_NODE_ID
    return make_access_key(tree_id, TAIL_ID.of(bits), IS_ASCENDING.of(bits), TAIL_KEY.of(bits))


@module.public
def insert_check_eviction(
    queue: AVLqueue[V], key: U64, value: V, critical_height: U8
) -> tuple[U64, U64, Option[V]]:
    """Insert, first evicting the tail if the tree is too tall or every list node is in use.

    Returns the new access key, and the access key and value of the evictee. A value that would
    itself be the tail of such a queue is handed back, with both keys NIL.
    """
    assert critical_height <= MAX_HEIGHT, E_INVALID_HEIGHT
    bits = queue.bits
    if TAIL_ID.of(bits) == NIL:
        return insert(queue, key, value), NIL, Option[V].none()
    too_tall = tree_height(queue) > critical_height
    full = queue.list_nodes.length() == N_NODES_MAX and LIST_STACK_TOP.of(bits) == NIL
    if too_tall or full:
        if goes_after(IS_ASCENDING.of(bits), key, TAIL_KEY.of(bits)):
            return NIL, NIL, Option[V].some(value)
        evicted_key = _tail_access_key(queue)
        evicted = Option[V].some(remove(queue, evicted_key))
    else:
        evicted_key, evicted = NIL, Option[V].none()
    return insert(queue, key, value), evicted_key, evicted


@module.public
def insert_evict_tail(queue: AVLqueue[V], key: U64, value: V) -> tuple[U64, U64, V]:
    bits = queue.bits
    assert TAIL_ID.of(bits) != NIL, E_EVICT_EMPTY
    assert goes_before(IS_ASCENDING.of(bits), key, TAIL_KEY.of(bits)), E_EVICT_NEW_TAIL
    evicted_key = _tail_access_key(queue)
    return insert(queue, key, value), evicted_key, remove(queue, evicted_key)


@module.private
def insert_check_head_tail(queue: AVLqueue[V], key: U64, list_id: U64) -> None:
    bits = queue.bits
    ascending = IS_ASCENDING.of(bits)
    if HEAD_ID.of(bits) == NIL or goes_before(ascending, key, HEAD_KEY.of(bits)):
        queue.bits = rewrite(queue.bits, {HEAD_ID: list_id, HEAD_KEY: key})
    if TAIL_ID.of(bits) == NIL or goes_after(ascending, key, TAIL_KEY.of(bits)):
        queue.bits = rewrite(queue.bits, {TAIL_ID: list_id, TAIL_KEY: key})


@module.private
def insert_list_node(queue: AVLqueue[V], anchor_id: U64, value: V) -> U64:
    """Append to the list of the tree node `anchor_id`. If NIL, start one for the next tree node."""
    last, following = insert_list_node_get_last_next(queue, anchor_id)
    list_id = insert_list_node_assign_fields(queue, last, following, value)
    if anchor_id != NIL:
        old_tail = queue.list_nodes.borrow_mut(last)
        old_tail.next_msbs, old_tail.next_lsbs = divmod(list_id, 256)
        set_field(queue, anchor_id, LIST_TAIL, list_id)
    return list_id


@module.private
def insert_list_node_get_last_next(queue: AVLqueue[V], anchor_id: U64) -> tuple[U64, U64]:
    if anchor_id != NIL:
        return LIST_TAIL.of(queue.tree_nodes.borrow(anchor_id).bits), anchor_id | TREE_LINK
    future_id = TREE_STACK_TOP.of(queue.bits) or queue.tree_nodes.length() + 1
    return future_id | TREE_LINK, future_id | TREE_LINK


@module.private
def insert_list_node_assign_fields(queue: AVLqueue[V], last: U64, following: U64, value: V) -> U64:
    list_id = LIST_STACK_TOP.of(queue.bits)
    if list_id == NIL:
        list_id = queue.list_nodes.length() + 1
        assert list_id <= N_NODES_MAX, E_TOO_MANY_LIST_NODES
        queue.list_nodes.add(list_id, ListNode(*divmod(last, 256), *divmod(following, 256)))
        queue.values.add(list_id, Option[V].some(value))
    else:
        node = queue.list_nodes.borrow_mut(list_id)
        queue.bits = LIST_STACK_TOP.put(queue.bits, next_link(node))
        node.last_msbs, node.last_lsbs = divmod(last, 256)
        node.next_msbs, node.next_lsbs = divmod(following, 256)
        queue.values.borrow_mut(list_id).fill(value)
    return list_id


@module.private
def insert_tree_node(
    queue: AVLqueue[V], key: U64, parent_id: U64, list_id: U64, side: Option[bool]
) -> U64:
    bits = rewrite(0, {NODE_KEY: key, PARENT: parent_id, LIST_HEAD: list_id, LIST_TAIL: list_id})
    tree_id = TREE_STACK_TOP.of(queue.bits)
    if tree_id == NIL:
        tree_id = queue.tree_nodes.length() + 1
        queue.tree_nodes.add(tree_id, TreeNode(bits))
    else:
        node = queue.tree_nodes.borrow_mut(tree_id)
        queue.bits = TREE_STACK_TOP.put(queue.bits, NEXT_INACTIVE.of(node.bits))
        node.bits = bits
    insert_tree_node_update_parent_edge(queue, tree_id, parent_id, side)
    return tree_id


@module.private
def insert_tree_node_update_parent_edge(
    queue: AVLqueue[V], tree_id: U64, parent_id: U64, side: Option[bool]
) -> None:
    if side.is_none():
        set_root(queue, tree_id)
    else:
        set_field(queue, parent_id, LEFT_CHILD if side.borrow() == LEFT else RIGHT_CHILD, tree_id)
