"""The structs of an AVL queue, and the fields that are packed into their integers."""

from typing import Generic, TypeVar

from move_emu.port import STORE, U8, U64, U128, Module, Struct

from ...framework.option import Option
from ...framework.table import Table
from ...framework.table_with_length import TableWithLength

module = Module("econia", "avl_queue")

V = TypeVar("V")

E_TOO_MANY_TREE_NODES = 0
E_TOO_MANY_LIST_NODES = 1
E_INSERTION_KEY_TOO_LARGE = 2
E_EVICT_EMPTY = 3
E_EVICT_NEW_TAIL = 4
E_INVALID_HEIGHT = 5

ASCENDING, DESCENDING = True, False
LEFT, RIGHT = True, False
INCREMENT, DECREMENT = True, False
PREDECESSOR, SUCCESSOR = True, False

NIL = 0
HI_INSERTION_KEY = 2**32 - 1
HI_NODE_ID = N_NODES_MAX = 2**14 - 1
MAX_HEIGHT = 18
TREE_LINK = 1 << 14
"""Set in a list node's link when it leads to the tree node, as it does at each end of a list."""


@module.struct(STORE)
class TreeNode(Struct):
    bits: U128


@module.struct(STORE)
class ListNode(Struct):
    last_msbs: U8
    last_lsbs: U8
    next_msbs: U8
    next_lsbs: U8


@module.struct(STORE)
class AVLqueue(Struct, Generic[V]):
    bits: U128
    root_lsbs: U8
    tree_nodes: TableWithLength[U64, TreeNode]
    list_nodes: TableWithLength[U64, ListNode]
    values: Table[U64, Option[V]]


class Field:
    """A run of bits. By default it is as wide as a node ID."""

    __slots__ = ("mask", "others", "shift")

    def __init__(self, shift: int, width: int = 14) -> None:
        self.shift = shift
        self.mask = (1 << width) - 1
        self.others = ~(self.mask << shift)

    def of(self, bits: int) -> int:
        return bits >> self.shift & self.mask

    def put(self, bits: int, value: int) -> int:
        return bits & self.others | value << self.shift


def rewrite(bits: int, values: dict[Field, int]) -> int:
    for field, value in values.items():
        bits = bits & field.others | value << field.shift
    return bits


# In `AVLqueue.bits`.
IS_ASCENDING = Field(126, 1)
TREE_STACK_TOP = Field(112)
LIST_STACK_TOP = Field(98)
HEAD_ID = Field(84)
HEAD_KEY = Field(52, 32)
TAIL_ID = Field(38)
TAIL_KEY = Field(6, 32)
ROOT_MSBS = Field(0, 6)

# In `TreeNode.bits`. A height counts the nodes on the longest path down that side.
NODE_KEY = Field(94, 32)
LEFT_HEIGHT = Field(89, 5)
RIGHT_HEIGHT = Field(84, 5)
PARENT = Field(70)
LEFT_CHILD = Field(56)
RIGHT_CHILD = Field(42)
LIST_HEAD = Field(28)
LIST_TAIL = Field(14)
NEXT_INACTIVE = Field(0)

# In an access key, whose low 32 bits are the insertion key.
ACCESS_TREE_ID = Field(47)
ACCESS_LIST_ID = Field(33)
ACCESS_ASCENDING = Field(32, 1)


def make_access_key(tree_id: int, list_id: int, ascending: int, key: int) -> int:
    return tree_id << 47 | list_id << 33 | ascending << 32 | key


def root_of(queue: AVLqueue[V]) -> int:
    return ROOT_MSBS.of(queue.bits) << 8 | queue.root_lsbs


def last_link(node: ListNode) -> int:
    return node.last_msbs << 8 | node.last_lsbs


def next_link(node: ListNode) -> int:
    return node.next_msbs << 8 | node.next_lsbs


@module.inline
def set_root(queue: AVLqueue[V], node_id: U64) -> None:
    queue.bits = ROOT_MSBS.put(queue.bits, node_id >> 8)
    queue.root_lsbs = node_id & 0xFF


@module.inline
def set_field(queue: AVLqueue[V], node_id: U64, field: Field, value: U64) -> None:
    node = queue.tree_nodes.borrow_mut(node_id)
    node.bits = field.put(node.bits, value)


@module.inline
def goes_before(ascending: U8, key: U64, other: U64) -> bool:
    return (ascending == 1 and key < other) or (ascending == 0 and key > other)


@module.inline
def goes_after(ascending: U8, key: U64, other: U64) -> bool:
    """Of two equal keys, the newer goes after."""
    return (ascending == 1 and key >= other) or (ascending == 0 and key <= other)
