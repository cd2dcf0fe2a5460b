"""Looking into an AVL queue without changing its shape."""

from move_emu.port import U8, U64

from ...framework.option import Option
from ..releases import V4_3
from .layout import (
    ACCESS_ASCENDING,
    ACCESS_LIST_ID,
    E_INSERTION_KEY_TOO_LARGE,
    HEAD_ID,
    HEAD_KEY,
    HI_INSERTION_KEY,
    HI_NODE_ID,
    IS_ASCENDING,
    LEFT_CHILD,
    LEFT_HEIGHT,
    LIST_HEAD,
    LIST_TAIL,
    NIL,
    NODE_KEY,
    PARENT,
    PREDECESSOR,
    RIGHT_CHILD,
    RIGHT_HEIGHT,
    SUCCESSOR,
    TAIL_ID,
    TAIL_KEY,
    TREE_LINK,
    AVLqueue,
    V,
    goes_after,
    goes_before,
    module,
    next_link,
    root_of,
)


@module.public
def borrow(queue: AVLqueue[V], access_key: U64) -> V:
    return queue.values.borrow(ACCESS_LIST_ID.of(access_key)).borrow()


@module.public
def borrow_mut(queue: AVLqueue[V], access_key: U64) -> V:
    return queue.values.borrow_mut(ACCESS_LIST_ID.of(access_key)).borrow_mut()


@module.public
def borrow_head(queue: AVLqueue[V]) -> V:
    return queue.values.borrow(HEAD_ID.of(queue.bits)).borrow()


@module.public
def borrow_head_mut(queue: AVLqueue[V]) -> V:
    return queue.values.borrow_mut(HEAD_ID.of(queue.bits)).borrow_mut()


@module.public
def borrow_tail(queue: AVLqueue[V]) -> V:
    return queue.values.borrow(TAIL_ID.of(queue.bits)).borrow()


@module.public
def borrow_tail_mut(queue: AVLqueue[V]) -> V:
    return queue.values.borrow_mut(TAIL_ID.of(queue.bits)).borrow_mut()


@module.public
def contains_active_list_node_id(queue: AVLqueue[V], access_key: U64) -> bool:
    """Nodes are reused, so the value there may be newer than the access key."""
    list_id = ACCESS_LIST_ID.of(access_key)
    return queue.values.contains(list_id) and queue.values.borrow(list_id).is_some()


@module.public
def get_access_key_insertion_key(access_key: U64) -> U64:
    return access_key & HI_INSERTION_KEY


@module.public
def is_ascending_access_key(access_key: U64) -> bool:
    return ACCESS_ASCENDING.of(access_key) == 1


@module.public
def is_ascending(queue: AVLqueue[V]) -> bool:
    return IS_ASCENDING.of(queue.bits) == 1


@module.public
def is_empty(queue: AVLqueue[V]) -> bool:
    return HEAD_ID.of(queue.bits) == NIL


@module.public
def get_head_key(queue: AVLqueue[V]) -> Option[U64]:
    if HEAD_ID.of(queue.bits) == NIL:
        return Option[U64].none()
    return Option[U64].some(HEAD_KEY.of(queue.bits))


@module.public
def get_tail_key(queue: AVLqueue[V]) -> Option[U64]:
    if TAIL_ID.of(queue.bits) == NIL:
        return Option[U64].none()
    return Option[U64].some(TAIL_KEY.of(queue.bits))


@module.inline
def tree_height(queue: AVLqueue[V]) -> U8:
    bits = queue.tree_nodes.borrow(root_of(queue)).bits
    left, right = LEFT_HEIGHT.of(bits), RIGHT_HEIGHT.of(bits)
    return left if left >= right else right


@module.public
def get_height(queue: AVLqueue[V]) -> Option[U8]:
    """Zero for a single key, and none for an empty queue."""
    if root_of(queue) == NIL:
        return Option[U8].none()
    return Option[U8].some(tree_height(queue))


@module.public
def has_key(queue: AVLqueue[V], key: U64) -> bool:
    assert key <= HI_INSERTION_KEY, E_INSERTION_KEY_TOO_LARGE
    node_id, vacant_side = search(queue, key)
    if node_id != NIL and vacant_side.is_none():
        return True
    return False


@module.public
def is_local_tail(queue: AVLqueue[V], access_key: U64) -> bool:
    """Whether it is the newest value under its key."""
    return next_link(queue.list_nodes.borrow(ACCESS_LIST_ID.of(access_key))) & TREE_LINK != 0


@module.public
def would_update_head(queue: AVLqueue[V], key: U64) -> bool:
    assert key <= HI_INSERTION_KEY, E_INSERTION_KEY_TOO_LARGE
    bits = queue.bits
    return HEAD_ID.of(bits) == NIL or goes_before(IS_ASCENDING.of(bits), key, HEAD_KEY.of(bits))


@module.public
def would_update_tail(queue: AVLqueue[V], key: U64) -> bool:
    assert key <= HI_INSERTION_KEY, E_INSERTION_KEY_TOO_LARGE
    bits = queue.bits
    return TAIL_ID.of(bits) == NIL or goes_after(IS_ASCENDING.of(bits), key, TAIL_KEY.of(bits))


@module.only(V4_3).public
def next_list_node_id_in_access_key(queue: AVLqueue[V], access_key: U64) -> U64:
    """An access key that is good only for borrowing the next value. NIL after the tail."""
    link = next_link(queue.list_nodes.borrow(ACCESS_LIST_ID.of(access_key)))
    if link & TREE_LINK:
        onward = SUCCESSOR if is_ascending(queue) else PREDECESSOR
        _, link, _ = traverse(queue, link & HI_NODE_ID, onward)
    return ACCESS_LIST_ID.put(0, link)


@module.private
def search(queue: AVLqueue[V], key: U64) -> tuple[U64, Option[bool]]:
    """The node with `key`, or else the node under which it would go and on which side."""
    node_id = root_of(queue)
    if node_id == NIL:
        return NIL, Option[bool].none()
    while True:
        bits = queue.tree_nodes.borrow(node_id).bits
        node_key = NODE_KEY.of(bits)
        if key == node_key:
            return node_id, Option[bool].none()
        child_id = LEFT_CHILD.of(bits) if key < node_key else RIGHT_CHILD.of(bits)
        if child_id == NIL:
            return node_id, Option[bool].some(key < node_key)
        node_id = child_id


@module.private
def traverse(queue: AVLqueue[V], node_id: U64, target: bool) -> tuple[U64, U64, U64]:
    """The key, list head and list tail of the next node up or down. All NIL if there is none."""
    nodes = queue.tree_nodes
    bits = nodes.borrow(node_id).bits
    toward, back = (LEFT_CHILD, RIGHT_CHILD) if target == PREDECESSOR else (RIGHT_CHILD, LEFT_CHILD)
    child_id = toward.of(bits)
    if child_id == NIL:
        # Climb until we arrive at a node from its far side.
        while True:
            child_id, node_id = node_id, PARENT.of(bits)
            if node_id == NIL:
                return NIL, NIL, NIL
            bits = nodes.borrow(node_id).bits
            if back.of(bits) == child_id:
                break
    else:
        while child_id != NIL:
            bits = nodes.borrow(child_id).bits
            child_id = back.of(bits)
    return NODE_KEY.of(bits), LIST_HEAD.of(bits), LIST_TAIL.of(bits)
