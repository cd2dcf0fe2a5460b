"""`probe::queue`: one AVL queue of numbers an account."""

from collections.abc import Sequence

from move_emu.port import KEY, U8, U64, Module, Signer, Struct, assign, borrow_global, move_to

from ..econia import avl_queue
from ..econia.avl_queue import AVLqueue
from ..framework.option import Option
from ..framework.signer import address_of

module = Module("probe", "queue")

MAX_U8, MAX_U64 = 2**8 - 1, 2**64 - 1


@module.struct(KEY)
class Queue(Struct):
    queue: AVLqueue[U64]
    last: Sequence[U64]
    """What the last call returned."""


@module.private
def or_max(value: Option[U64]) -> U64:
    return value.destroy_with_default(MAX_U64)


@module.private
def bit(flag: bool) -> U64:
    return 1 if flag else 0


@module.entry
def create(account: Signer, ascending: bool, tree_nodes: U64, list_nodes: U64) -> None:
    move_to(account, Queue(avl_queue.new(U64, ascending, tree_nodes, list_nodes), []))


@module.entry
def insert(account: Signer, key: U64, value: U64) -> None:
    held = borrow_global(Queue, address_of(account))
    held.last = [avl_queue.insert(held.queue, key, value)]


@module.entry
def insert_check_eviction(account: Signer, key: U64, value: U64, height: U8) -> None:
    held = borrow_global(Queue, address_of(account))
    access_key, evicted_key, evicted = avl_queue.insert_check_eviction(
        held.queue, key, value, height
    )
    held.last = [access_key, evicted_key, or_max(evicted)]


@module.entry
def insert_evict_tail(account: Signer, key: U64, value: U64) -> None:
    held = borrow_global(Queue, address_of(account))
    held.last = avl_queue.insert_evict_tail(held.queue, key, value)


@module.entry
def remove(account: Signer, access_key: U64) -> None:
    held = borrow_global(Queue, address_of(account))
    held.last = [avl_queue.remove(held.queue, access_key)]


@module.entry
def pop(account: Signer, head: bool) -> None:
    held = borrow_global(Queue, address_of(account))
    held.last = [avl_queue.pop_head(held.queue) if head else avl_queue.pop_tail(held.queue)]


@module.entry
def bump_ends(account: Signer) -> None:
    held = borrow_global(Queue, address_of(account))
    head, tail = avl_queue.borrow_head(held.queue), avl_queue.borrow_tail(held.queue)
    new_head = head + 1
    assign(avl_queue.borrow_head_mut(held.queue), new_head)
    new_tail = tail + 1
    assign(avl_queue.borrow_tail_mut(held.queue), new_tail)
    held.last = [head, tail]


@module.entry
def inspect(account: Signer, key: U64) -> None:
    held = borrow_global(Queue, address_of(account))
    queue = held.queue
    held.last = [
        or_max(avl_queue.get_head_key(queue)),
        or_max(avl_queue.get_tail_key(queue)),
        avl_queue.get_height(queue).destroy_with_default(MAX_U8),
        bit(avl_queue.has_key(queue, key)),
        bit(avl_queue.is_ascending(queue)),
        bit(avl_queue.is_empty(queue)),
        bit(avl_queue.would_update_head(queue, key)),
        bit(avl_queue.would_update_tail(queue, key)),
    ]
