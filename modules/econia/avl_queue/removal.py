"""Taking values out of an AVL queue. A stale access key removes whatever is there now."""

from move_emu.port import U8, U64

from ...framework.option import Option
from .balancing import retrace
from .layout import (
    ACCESS_LIST_ID,
    ACCESS_TREE_ID,
    DECREMENT,
    HEAD_ID,
    HEAD_KEY,
    HI_NODE_ID,
    IS_ASCENDING,
    LEFT,
    LEFT_CHILD,
    LEFT_HEIGHT,
    LIST_HEAD,
    LIST_STACK_TOP,
    LIST_TAIL,
    NIL,
    PARENT,
    PREDECESSOR,
    RIGHT,
    RIGHT_CHILD,
    RIGHT_HEIGHT,
    SUCCESSOR,
    TAIL_ID,
    TAIL_KEY,
    TREE_LINK,
    TREE_STACK_TOP,
    AVLqueue,
    V,
    last_link,
    make_access_key,
    module,
    next_link,
    rewrite,
    set_field,
    set_root,
)
from .queries import traverse


@module.public
def pop_head(queue: AVLqueue[V]) -> V:
    list_id = HEAD_ID.of(queue.bits)
    tree_id = last_link(queue.list_nodes.borrow(list_id)) & HI_NODE_ID
    return remove(queue, make_access_key(tree_id, list_id, 0, 0))


@module.public
def pop_tail(queue: AVLqueue[V]) -> V:
    list_id = TAIL_ID.of(queue.bits)
    tree_id = next_link(queue.list_nodes.borrow(list_id)) & HI_NODE_ID
    return remove(queue, make_access_key(tree_id, list_id, 0, 0))


@module.public
def remove(queue: AVLqueue[V], access_key: U64) -> V:
    list_id, tree_id = ACCESS_LIST_ID.of(access_key), ACCESS_TREE_ID.of(access_key)
    value, new_head, new_tail = remove_list_node(queue, list_id)
    was_first, was_last = new_head.is_some(), new_tail.is_some()
    if was_first or was_last:
        bits = queue.bits
        ascending = IS_ASCENDING.of(bits) == 1
        if HEAD_ID.of(bits) == list_id:
            remove_update_head(queue, new_head.borrow(), ascending, tree_id)
        if TAIL_ID.of(bits) == list_id:
            remove_update_tail(queue, new_tail.borrow(), ascending, tree_id)
        if was_first and was_last:
            remove_tree_node(queue, tree_id)
    return value


@module.private
def remove_update_head(queue: AVLqueue[V], list_id: U64, ascending: bool, tree_id: U64) -> None:
    """Make `list_id` the head or, if that is NIL, the first value under the next key."""
    if list_id == NIL:
        key, list_id, _ = traverse(queue, tree_id, SUCCESSOR if ascending else PREDECESSOR)
        queue.bits = HEAD_KEY.put(queue.bits, key)
    queue.bits = HEAD_ID.put(queue.bits, list_id)


@module.private
def remove_update_tail(queue: AVLqueue[V], list_id: U64, ascending: bool, tree_id: U64) -> None:
    if list_id == NIL:
        key, _, list_id = traverse(queue, tree_id, PREDECESSOR if ascending else SUCCESSOR)
        queue.bits = TAIL_KEY.put(queue.bits, key)
    queue.bits = TAIL_ID.put(queue.bits, list_id)


@module.private
def remove_list_node(queue: AVLqueue[V], list_id: U64) -> tuple[V, Option[U64], Option[U64]]:
    """The value, and its list's new head and tail where they changed. Both NIL if it is empty."""
    node = queue.list_nodes.borrow_mut(list_id)
    last, following = last_link(node), next_link(node)
    node.last_msbs = node.last_lsbs = 0
    node.next_msbs, node.next_lsbs = divmod(LIST_STACK_TOP.of(queue.bits), 256)
    queue.bits = LIST_STACK_TOP.put(queue.bits, list_id)
    new_head, new_tail = remove_list_node_update_edges(
        queue,
        last,
        following,
        last & TREE_LINK != 0,
        following & TREE_LINK != 0,
        last & HI_NODE_ID,
        following & HI_NODE_ID,
    )
    return queue.values.borrow_mut(list_id).extract(), new_head, new_tail


@module.private
def remove_list_node_update_edges(
    queue: AVLqueue[V],
    last: U64,
    following: U64,
    was_first: bool,
    was_last: bool,
    last_id: U64,
    following_id: U64,
) -> tuple[Option[U64], Option[U64]]:
    if was_first and was_last:
        return Option[U64].some(NIL), Option[U64].some(NIL)
    new_head, new_tail = Option[U64].none(), Option[U64].none()
    if was_first:
        set_field(queue, last_id, LIST_HEAD, following_id)
        new_head = Option[U64].some(following_id)
    else:
        before = queue.list_nodes.borrow_mut(last_id)
        before.next_msbs, before.next_lsbs = divmod(following, 256)
    if was_last:
        set_field(queue, following_id, LIST_TAIL, last_id)
        new_tail = Option[U64].some(last_id)
    else:
        after = queue.list_nodes.borrow_mut(following_id)
        after.last_msbs, after.last_lsbs = divmod(last, 256)
    return new_head, new_tail


@module.private
def remove_tree_node(queue: AVLqueue[V], tree_id: U64) -> None:
    bits = queue.tree_nodes.borrow(tree_id).bits
    parent_id, left_id, right_id = PARENT.of(bits), LEFT_CHILD.of(bits), RIGHT_CHILD.of(bits)
    heir_id, shrunk_id, shrunk_side = NIL, parent_id, RIGHT
    if left_id != NIL and right_id != NIL:
        heir_id, shrunk_id, shrunk_side = remove_tree_node_with_children(
            queue, LEFT_HEIGHT.of(bits), RIGHT_HEIGHT.of(bits), parent_id, left_id, right_id
        )
    elif left_id | right_id != NIL:
        heir_id = left_id | right_id
        set_field(queue, heir_id, PARENT, parent_id)
    remove_tree_node_follow_up(queue, tree_id, parent_id, heir_id, shrunk_id, shrunk_side)


@module.private
def remove_tree_node_with_children(
    queue: AVLqueue[V],
    left_height: U8,
    right_height: U8,
    parent_id: U64,
    left_id: U64,
    right_id: U64,
) -> tuple[U64, U64, bool]:
    """Move the removed node's predecessor, its heir, into its place.

    Returns the heir, and the node and side at which the tree became shorter.
    """
    nodes = queue.tree_nodes
    place = {
        LEFT_HEIGHT: left_height,
        RIGHT_HEIGHT: right_height,
        PARENT: parent_id,
        RIGHT_CHILD: right_id,
    }
    heir_id, heir = left_id, nodes.borrow_mut(left_id)
    if RIGHT_CHILD.of(heir.bits) == NIL:
        heir.bits = rewrite(heir.bits, place)
        shrunk_id, shrunk_side = heir_id, LEFT
    else:
        while (further_id := RIGHT_CHILD.of(heir.bits)) != NIL:
            heir_id, heir = further_id, nodes.borrow_mut(further_id)
        shrunk_id, shrunk_side, orphan_id = PARENT.of(heir.bits), RIGHT, LEFT_CHILD.of(heir.bits)
        heir.bits = rewrite(heir.bits, place | {LEFT_CHILD: left_id})
        shrunk = nodes.borrow_mut(shrunk_id)
        shrunk.bits = RIGHT_CHILD.put(shrunk.bits, orphan_id)
        left = shrunk if shrunk_id == left_id else nodes.borrow_mut(left_id)
        left.bits = PARENT.put(left.bits, heir_id)
        if orphan_id != NIL:
            set_field(queue, orphan_id, PARENT, shrunk_id)
    set_field(queue, right_id, PARENT, heir_id)
    return heir_id, shrunk_id, shrunk_side


@module.private
def remove_tree_node_follow_up(
    queue: AVLqueue[V],
    tree_id: U64,
    parent_id: U64,
    heir_id: U64,
    shrunk_id: U64,
    shrunk_side: bool,
) -> None:
    """Attach the heir, rebalance, and push the removed node on the inactive stack."""
    if parent_id == NIL:
        set_root(queue, heir_id)
    else:
        parent = queue.tree_nodes.borrow_mut(parent_id)
        was_left = LEFT_CHILD.of(parent.bits) == tree_id
        parent.bits = (LEFT_CHILD if was_left else RIGHT_CHILD).put(parent.bits, heir_id)
        if shrunk_id == parent_id:
            shrunk_side = LEFT if was_left else RIGHT
    if shrunk_id != NIL:
        retrace(queue, shrunk_id, DECREMENT, shrunk_side)
    queue.tree_nodes.borrow_mut(tree_id).bits = TREE_STACK_TOP.of(queue.bits)
    queue.bits = TREE_STACK_TOP.put(queue.bits, tree_id)
