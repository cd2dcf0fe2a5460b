"""The crit-bit tree, through a package that keeps one in storage."""

import pytest
from harness import funded
from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule
from machines import ChainMachine, explore
from sortedcontainers import SortedDict
from venue2 import RELEASES

from move_emu import Failure
from move_emu.modules.econia2 import critbit
from move_emu.modules.econia2.critbit import LEFT, RIGHT, CritBitTree
from move_emu.port import (
    KEY,
    U64,
    U128,
    Module,
    Signer,
    Struct,
    assign,
    borrow_global,
    move_from,
    move_to,
    named_address,
    read,
    unpack,
)

ROOT, OUTER = 2**64 - 1, 2**63
HOME = named_address("grove")
module = Module("grove", "tree")


@module.struct(KEY)
class Held(Struct):
    tree: CritBitTree[U64]
    taken: list[U64]


@module.private
def init_module(account: Signer) -> None:
    move_to(account, Held(critbit.empty(U64), ()))


@module.entry
def destroy() -> None:
    critbit.destroy_empty(unpack(move_from(Held, HOME)).tree)


@module.entry
def replant(account: Signer, key: U128, value: U64) -> None:
    destroy()
    move_to(account, Held(critbit.singleton(U64, key, value), ()))


@module.entry
def insert(key: U128, value: U64) -> None:
    critbit.insert(borrow_global(Held, HOME).tree, key, value)


@module.entry
def pop(key: U128) -> None:
    held = borrow_global(Held, HOME)
    held.taken = [critbit.pop(held.tree, key)]


@module.entry
def put(key: U128, value: U64) -> None:
    assign(critbit.borrow_mut(borrow_global(Held, HOME).tree, key), value)


@module.entry
def walk(direction: bool, pops: list[bool]) -> None:
    """Visit a node for each of `pops`, and remove it or else add one to its value."""
    held = borrow_global(Held, HOME)
    tree, taken = held.tree, []
    if direction == LEFT:
        key, value, parent, index = critbit.traverse_predecessor_init_mut(tree)
    else:
        key, value, parent, index = critbit.traverse_successor_init_mut(tree)
    for removes in pops[:-1]:
        if removes:
            place = key, parent, index, critbit.length(tree)
            if direction == LEFT:
                key, value, parent, index, old = critbit.traverse_predecessor_pop_mut(tree, *place)
            else:
                key, value, parent, index, old = critbit.traverse_successor_pop_mut(tree, *place)
            taken.append(old)
        else:
            assign(value, read(value) + 1)
            if direction == LEFT:
                key, value, parent, index = critbit.traverse_predecessor_mut(tree, key, parent)
            else:
                key, value, parent, index = critbit.traverse_successor_mut(tree, key, parent)
    if pops[-1]:
        taken.append(critbit.traverse_end_pop(tree, parent, index, critbit.length(tree)))
    else:
        assign(value, read(value) + 1)
    held.taken = taken


@module.view
def get(key: U128) -> U64:
    return critbit.borrow(borrow_global(Held, HOME).tree, key)


@module.view
def has(key: U128) -> bool:
    return critbit.has_key(borrow_global(Held, HOME).tree, key)


@module.view
def end(side: bool) -> U128:
    tree = borrow_global(Held, HOME).tree
    return critbit.min_key(tree) if side == LEFT else critbit.max_key(tree)


def send(chain, function, *arguments):
    return chain.submit("grove", f"grove::tree::{function}", *arguments)


def ask(chain, function, *arguments):
    return chain.view(f"grove::tree::{function}", *arguments)


def held(chain):
    return chain.resource("grove", "grove::tree::Held")


def read_subtree(tree, index, parent):
    """Its shape and its items from left to right, once each link and bit has been checked."""
    node = tree["outer_nodes"][index - OUTER] if index >= OUTER else tree["inner_nodes"][index]
    assert node["parent_index"] == parent
    if index >= OUTER:
        return node["key"], [(node["key"], node["value"])]
    bit = node["critical_bit"]
    left_shape, left = read_subtree(tree, node["left_child_index"], index)
    right_shape, right = read_subtree(tree, node["right_child_index"], index)
    prefix = left[0][0] >> bit
    assert prefix % 2 == 0
    assert {key >> bit for key, _ in left} == {prefix}
    assert {key >> bit for key, _ in right} == {prefix + 1}
    return (left_shape, bit, right_shape), left + right


@pytest.fixture(scope="module")
def planted():
    return funded("aptos-1.45", module, releases=RELEASES)


@pytest.fixture
def chain(planted):
    with planted.snapshot():
        yield planted


KEYS = st.integers(0, 31) | st.integers(0, 2**128 - 1) | st.integers(2**128 - 4, 2**128 - 1)
VALUES = st.integers(0, 1000)


class AgainstSortedDict(ChainMachine):
    def __init__(self, chain):
        super().__init__(chain)
        self.model = SortedDict()

    @rule(items=st.lists(st.tuples(KEYS, VALUES), min_size=1, max_size=6))
    def insert(self, items):
        for key, value in items:
            outcome = send(self.chain, "insert", key, value).outcome
            assert outcome.name == ("E_HAS_KEY" if key in self.model else None)
            self.model.setdefault(key, value)

    @precondition(lambda self: self.model)
    @rule(data=st.data())
    def pop(self, data):
        key = data.draw(st.sampled_from(list(self.model)))
        send(self.chain, "pop", key).check()
        assert held(self.chain)["taken"] == [self.model.pop(key)]

    @precondition(lambda self: self.model)
    @rule(data=st.data(), value=VALUES)
    def change(self, data, value):
        key = data.draw(st.sampled_from(list(self.model)))
        assert ask(self.chain, "get", key) == self.model[key]
        send(self.chain, "put", key, value).check()
        self.model[key] = value

    @rule(key=KEYS)
    def look_up(self, key):
        assert ask(self.chain, "has", key) == (key in self.model)

    @precondition(lambda self: self.model)
    @rule(data=st.data(), direction=st.booleans())
    def walk(self, data, direction):
        keys = list(self.model)[:: 1 if direction == RIGHT else -1]
        pops = data.draw(st.lists(st.booleans(), min_size=1, max_size=len(keys)))
        send(self.chain, "walk", direction, pops).check()
        taken = []
        for key, removes in zip(keys, pops, strict=False):
            if removes:
                taken.append(self.model.pop(key))
            else:
                self.model[key] += 1
        assert held(self.chain)["taken"] == taken

    @invariant()
    def holds_the_same_items(self):
        tree, keys = held(self.chain)["tree"], self.model.keys()
        if not keys:
            assert tree == {"root": 0, "inner_nodes": [], "outer_nodes": []}
            return
        assert read_subtree(tree, tree["root"], ROOT)[1] == list(self.model.items())
        assert (len(tree["inner_nodes"]), len(tree["outer_nodes"])) == (len(keys) - 1, len(keys))
        assert [ask(self.chain, "end", side) for side in (LEFT, RIGHT)] == [keys[0], keys[-1]]


def test_it_behaves_as_a_sorted_map(chain):
    explore(lambda: AgainstSortedDict(chain), examples=40, steps=30)


@pytest.mark.parametrize("keys", [(1, 5, 6, 7), (7, 6, 5, 1), (6, 1, 7, 5), (5, 7, 1, 6)])
def test_the_documented_tree_does_not_depend_on_the_order_of_insertion(chain, keys):
    for key in keys:
        send(chain, "insert", key, 0).check()
    tree = held(chain)["tree"]
    assert read_subtree(tree, tree["root"], ROOT)[0] == (0b001, 2, (0b101, 1, (0b110, 0, 0b111)))


def test_the_last_nodes_move_into_the_gaps_that_a_removal_leaves(chain):
    send(chain, "replant", 0b001, 10).check()
    for key in (0b101, 0b110, 0b111):
        send(chain, "insert", key, 0).check()
    send(chain, "pop", 0b001).check()
    assert held(chain)["taken"] == [10]
    tree = held(chain)["tree"]
    assert [node["key"] for node in tree["outer_nodes"]] == [0b111, 0b101, 0b110]
    assert [node["critical_bit"] for node in tree["inner_nodes"]] == [0, 1]
    assert tree["root"] == 1


@pytest.mark.parametrize(
    ("keys", "call", "code", "name"),
    [
        ([1], ["destroy"], 1, "E_DESTROY_NOT_EMPTY"),
        ([1], ["insert", 1, 0], 2, "E_HAS_KEY"),
        ([], ["put", 1, 0], 3, "E_BORROW_EMPTY"),
        ([1], ["put", 2, 0], 4, "E_NOT_HAS_KEY"),
        ([1], ["pop", 2], 4, "E_NOT_HAS_KEY"),
        ([1, 3], ["pop", 2], 4, "E_NOT_HAS_KEY"),
        ([], ["pop", 1], 6, "E_POP_EMPTY"),
    ],
)
def test_aborts(chain, keys, call, code, name):
    for key in keys:
        send(chain, "insert", key, 0).check()
    outcome = send(chain, *call).outcome
    assert (outcome.code, outcome.name) == (code, name)


@pytest.mark.parametrize("side", [LEFT, RIGHT])
def test_an_empty_tree_has_no_least_or_greatest_key(chain, side):
    with pytest.raises(Failure, match=r"E_LOOKUP_EMPTY\(0x7\)"):
        ask(chain, "end", side)
