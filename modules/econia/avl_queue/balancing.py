"""Restoring heights and balance on the way up from a change.

In a rotation `x` is the node that is out of balance, `z` its taller child, and `y` the inner
child of `z`. Each rotation has a mirror image, so it is written once, for a *heavy* side.
"""

from typing import NamedTuple

from move_emu.port import U8, U64

from .layout import (
    DECREMENT,
    INCREMENT,
    LEFT,
    LEFT_CHILD,
    LEFT_HEIGHT,
    NIL,
    PARENT,
    RIGHT,
    RIGHT_CHILD,
    RIGHT_HEIGHT,
    AVLqueue,
    Field,
    TreeNode,
    V,
    module,
    rewrite,
    set_field,
    set_root,
)


class Side(NamedTuple):
    child: Field
    height: Field


_LEFT, _RIGHT = Side(LEFT_CHILD, LEFT_HEIGHT), Side(RIGHT_CHILD, RIGHT_HEIGHT)


@module.private
def retrace(queue: AVLqueue[V], node_id: U64, operation: bool, side: bool) -> None:
    """One `side` of a node grew or shrank by one. Climb for as long as heights change."""
    node, delta = queue.tree_nodes.borrow_mut(node_id), 1
    while True:
        parent_id, new_top_id = PARENT.of(node.bits), NIL
        left, right, height, old_height = retrace_update_heights(node, side, operation, delta)
        if left != right:
            if (left - right if left > right else right - left) > 1:
                taller_id = (LEFT_CHILD if left > right else RIGHT_CHILD).of(node.bits)
                new_top_id, height = retrace_rebalance(queue, node_id, taller_id, left > right)
        if parent_id == NIL:
            if new_top_id != NIL:
                set_root(queue, new_top_id)
            return
        node, operation, side, delta = retrace_prep_iterate(
            queue, parent_id, node_id, new_top_id, height, old_height
        )
        if delta == 0:
            return
        node_id = parent_id


@module.private
def retrace_update_heights(
    node: TreeNode, side: bool, operation: bool, delta: U8
) -> tuple[U8, U8, U8, U8]:
    """The node's left and right heights, its height, and its height before."""
    left, right = LEFT_HEIGHT.of(node.bits), RIGHT_HEIGHT.of(node.bits)
    old_height = left if left >= right else right
    field = LEFT_HEIGHT if side == LEFT else RIGHT_HEIGHT
    before = field.of(node.bits)
    node.bits = field.put(node.bits, before + delta if operation == INCREMENT else before - delta)
    left, right = LEFT_HEIGHT.of(node.bits), RIGHT_HEIGHT.of(node.bits)
    return left, right, left if left >= right else right, old_height


@module.private
def retrace_prep_iterate(
    queue: AVLqueue[V], parent_id: U64, node_id: U64, new_top_id: U64, height: U8, old_height: U8
) -> tuple[TreeNode, bool, bool, U8]:
    """Step up to the parent, and say how its side has changed."""
    parent = queue.tree_nodes.borrow_mut(parent_id)
    side = LEFT if LEFT_CHILD.of(parent.bits) == node_id else RIGHT
    if new_top_id != NIL:
        parent.bits = (LEFT_CHILD if side == LEFT else RIGHT_CHILD).put(parent.bits, new_top_id)
    if height > old_height:
        return parent, INCREMENT, side, height - old_height
    return parent, DECREMENT, side, old_height - height


@module.private
def retrace_rebalance(queue: AVLqueue[V], x_id: U64, z_id: U64, left_heavy: bool) -> tuple[U64, U8]:
    """Rotate, and return the node that is now on top with its height."""
    bits = queue.tree_nodes.borrow(z_id).bits
    left, right = LEFT_HEIGHT.of(bits), RIGHT_HEIGHT.of(bits)
    if left_heavy:
        if right > left:
            return retrace_rebalance_rotate_left_right(
                queue, x_id, z_id, RIGHT_CHILD.of(bits), left
            )
        return retrace_rebalance_rotate_right(queue, x_id, z_id, RIGHT_CHILD.of(bits), right)
    if left > right:
        return retrace_rebalance_rotate_right_left(queue, x_id, z_id, LEFT_CHILD.of(bits), right)
    return retrace_rebalance_rotate_left(queue, x_id, z_id, LEFT_CHILD.of(bits), left)


@module.inline
def _lift_child(
    queue: AVLqueue[V], heavy: Side, light: Side, x_id: U64, z_id: U64, y_id: U64, y_height: U8
) -> tuple[U64, U8]:
    """`z` rises above `x`, which takes over `y`."""
    if y_id != NIL:
        set_field(queue, y_id, PARENT, x_id)
    x = queue.tree_nodes.borrow_mut(x_id)
    parent_id, kept = PARENT.of(x.bits), light.height.of(x.bits)
    x.bits = rewrite(x.bits, {heavy.child: y_id, heavy.height: y_height, PARENT: z_id})
    over_x = (kept if kept >= y_height else y_height) + 1
    z = queue.tree_nodes.borrow_mut(z_id)
    z.bits = rewrite(z.bits, {light.child: x_id, light.height: over_x, PARENT: parent_id})
    kept = heavy.height.of(z.bits)
    return z_id, kept if kept >= over_x else over_x


@module.inline
def _lift_grandchild(
    queue: AVLqueue[V], heavy: Side, light: Side, x_id: U64, z_id: U64, y_id: U64, z_kept: U8
) -> tuple[U64, U8]:
    """`y` rises above both `z` and `x`, which share out its children."""
    nodes = queue.tree_nodes
    bits = nodes.borrow(y_id).bits
    for_z, for_x, z_gained = heavy.child.of(bits), light.child.of(bits), heavy.height.of(bits)
    if for_z != NIL:
        set_field(queue, for_z, PARENT, z_id)
    if for_x != NIL:
        set_field(queue, for_x, PARENT, x_id)
    x = nodes.borrow_mut(x_id)
    parent_id = PARENT.of(x.bits)
    x.bits = rewrite(
        x.bits, {heavy.child: for_x, heavy.height: light.height.of(bits), PARENT: y_id}
    )
    z = nodes.borrow_mut(z_id)
    z.bits = rewrite(z.bits, {light.child: for_z, light.height: z_gained, PARENT: y_id})
    height = (z_gained if z_gained >= z_kept else z_kept) + 1
    y = nodes.borrow_mut(y_id)
    children = {heavy.child: z_id, heavy.height: height, light.child: x_id, light.height: height}
    y.bits = PARENT.put(rewrite(y.bits, children), parent_id)
    return y_id, height


@module.private
def retrace_rebalance_rotate_left(
    queue: AVLqueue[V], x_id: U64, z_id: U64, y_id: U64, y_height: U8
) -> tuple[U64, U8]:
    return _lift_child(queue, _RIGHT, _LEFT, x_id, z_id, y_id, y_height)


@module.private
def retrace_rebalance_rotate_right(
    queue: AVLqueue[V], x_id: U64, z_id: U64, y_id: U64, y_height: U8
) -> tuple[U64, U8]:
    return _lift_child(queue, _LEFT, _RIGHT, x_id, z_id, y_id, y_height)


@module.private
def retrace_rebalance_rotate_left_right(
    queue: AVLqueue[V], x_id: U64, z_id: U64, y_id: U64, z_kept: U8
) -> tuple[U64, U8]:
    return _lift_grandchild(queue, _LEFT, _RIGHT, x_id, z_id, y_id, z_kept)


@module.private
def retrace_rebalance_rotate_right_left(
    queue: AVLqueue[V], x_id: U64, z_id: U64, y_id: U64, z_kept: U8
) -> tuple[U64, U8]:
    return _lift_grandchild(queue, _RIGHT, _LEFT, x_id, z_id, y_id, z_kept)
