"""The AVL queue against a sorted list, and the heights and sizes that Econia documents."""

import functools
import math
from collections.abc import Sequence

import pytest
from harness import BALANCE, funded
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule
from machines import ChainMachine, explore
from sortedcontainers import SortedKeyList
from venue import HI_PRICE, MAX_U64, StoredQueue, bits

from move_emu import Chain
from move_emu.modules.econia import avl_queue
from move_emu.modules.econia.avl_queue import AVLqueue
from move_emu.modules.framework.signer import address_of
from move_emu.port import (
    KEY,
    U8,
    U64,
    Address,
    Module,
    Package,
    Signer,
    Struct,
    borrow_global,
    move_to,
)

N_NODES_MAX = 16_383
KEYS = st.integers(0, 40) | st.sampled_from([0, HI_PRICE])


@functools.cache
def fewest_levels(height):
    if height < 0:
        return 0
    return 1 + fewest_levels(height - 1) + fewest_levels(height - 2)


def most_levels(height):
    return 2 ** (height + 1) - 1


class Queue(ChainMachine):
    """The model holds (access key, value). A sorted list keeps equal keys in order of arrival."""

    def call(self, function, *arguments):
        """What the function returned, or the name of its abort."""
        receipt = self.chain.submit("ace", f"probe::queue::{function}", *arguments)
        return self.held()["last"] if receipt.success else receipt.outcome.name

    def held(self):
        return self.chain.resource("ace", "probe::queue::Queue")

    def would_be_tail(self, key):
        return self.model.bisect_right((key, None)) == len(self.model)

    def add(self, access_key, key, value):
        assert access_key & HI_PRICE == key
        self.model.add((access_key, value))
        self.tree_nodes = max(self.tree_nodes, len(self.levels()))
        self.list_nodes = max(self.list_nodes, len(self.model))

    def levels(self):
        return {access_key & HI_PRICE for access_key, _ in self.model}

    def height(self):
        return self.call("inspect", 0)[2]

    @initialize(ascending=st.booleans(), tree_nodes=st.integers(0, 3), list_nodes=st.integers(0, 3))
    def create(self, ascending, tree_nodes, list_nodes):
        self.ascending, self.tree_nodes, self.list_nodes = ascending, tree_nodes, list_nodes
        self.model = SortedKeyList(key=lambda e: (e[0] & HI_PRICE) * (1 if ascending else -1))
        assert self.call("create", ascending, tree_nodes, list_nodes) == []

    @rule(keys=st.lists(KEYS, min_size=3, max_size=10))
    def insert(self, keys):
        for key in keys:
            value = self.chain.version
            self.add(*self.call("insert", key, value), key, value)

    @rule(key=KEYS, critical_height=st.integers(0, 5))
    def insert_check_eviction(self, key, critical_height):
        crowded = self.model and self.height() > critical_height
        access_key, *evicted = self.call("insert_check_eviction", key, 7, critical_height)
        if crowded and self.would_be_tail(key):
            assert (access_key, *evicted) == (0, 0, 7)
        else:
            assert tuple(evicted) == (self.model.pop() if crowded else (0, MAX_U64))
            self.add(access_key, key, 7)

    @rule(key=KEYS)
    def insert_evict_tail(self, key):
        result = self.call("insert_evict_tail", key, 8)
        if self.would_be_tail(key):
            assert result == ("E_EVICT_NEW_TAIL" if self.model else "E_EVICT_EMPTY")
        else:
            self.add(result[0], key, 8)
            assert tuple(result[1:]) == self.model.pop()

    @precondition(lambda self: self.model)
    @rule(picks=st.lists(st.integers(0, 99), min_size=1, max_size=4))
    def remove(self, picks):
        for pick in picks[: len(self.model)]:
            access_key, value = self.model.pop(pick % len(self.model))
            assert self.call("remove", access_key) == [value]

    @precondition(lambda self: self.model)
    @rule(head=st.booleans())
    def pop(self, head):
        assert self.call("pop", head) == [self.model.pop(0 if head else -1)[1]]

    @rule(key=KEYS)
    def inspect(self, key):
        ends = [self.model[i][0] & HI_PRICE if self.model else MAX_U64 for i in (0, -1)]
        head, tail, _, *flags = self.call("inspect", key)
        assert [head, tail] == ends
        is_head = self.model.bisect_right((key, None)) == 0
        present, empty = key in self.levels(), not self.model
        assert flags == [present, self.ascending, empty, is_head, self.would_be_tail(key)]

    @invariant()
    def storage_is_the_model(self):
        assert StoredQueue(self.chain, self.held()["queue"], "u64").entries() == list(self.model)

    @invariant()
    def height_is_within_its_bounds(self):
        if self.model:
            height = self.height()
            assert fewest_levels(height) <= len(self.levels()) <= most_levels(height)

    @invariant()
    def a_node_is_created_only_when_none_is_free(self):
        queue = self.held()["queue"]
        lengths = queue["tree_nodes"]["length"], queue["list_nodes"]["length"]
        assert lengths == (self.tree_nodes, self.list_nodes)
        assert bool(bits(queue["bits"], 112)) == (len(self.levels()) < self.tree_nodes)
        assert bool(bits(queue["bits"], 98)) == (len(self.model) < self.list_nodes)


def test_the_queue_is_a_sorted_list():
    chain = funded()
    explore(lambda: Queue(chain), examples=25, steps=40)


@pytest.mark.parametrize(
    ("function", "arguments", "error"),
    [
        ("create", (True, N_NODES_MAX + 1, 0), "E_TOO_MANY_TREE_NODES"),
        ("create", (True, 0, N_NODES_MAX + 1), "E_TOO_MANY_LIST_NODES"),
        ("insert", (HI_PRICE + 1, 0), "E_INSERTION_KEY_TOO_LARGE"),
        ("insert_check_eviction", (1, 0, 19), "E_INVALID_HEIGHT"),
    ],
)
def test_a_queue_refuses_what_its_bits_cannot_hold(function, arguments, error):
    chain = funded()
    chain.submit("ace", "probe::queue::create", True, 0, 0).check()
    assert chain.submit("ace", f"probe::queue::{function}", *arguments).outcome.name == error


bulk = Module("lab", "bulk")


@bulk.struct(KEY)
class Pile(Struct):
    queue: AVLqueue[U64]
    evictions: U64


@bulk.entry
def create(user: Signer) -> None:
    move_to(user, Pile(avl_queue.new(U64, True, 0, 0), 0))


@bulk.entry
def insert(user: Signer, keys: Sequence[U64], critical_height: U8) -> None:
    pile = borrow_global(Pile, address_of(user))
    for key in keys:
        if avl_queue.insert_check_eviction(pile.queue, key, 0, critical_height)[2].is_some():
            pile.evictions += 1


@bulk.view
def measure(owner: Address) -> tuple[U8, U64]:
    pile = borrow_global(Pile, owner)
    return avl_queue.get_height(pile.queue).destroy_some(), pile.evictions


@pytest.fixture
def grow():
    """Inserts keys into one ascending queue, and returns its height and its evictions so far."""
    package = Package("lab", "0xcafe", (bulk,), trusted=True)
    chain = Chain(packages=[package], prices={"txn.max_execution_gas": 10**15})
    chain.fund("ace", BALANCE)
    chain.submit("ace", "lab::bulk::create").check()

    def grow(keys, critical_height=18):
        for start in range(0, len(keys), 1000):
            call = "lab::bulk::insert", list(keys[start : start + 1000]), critical_height
            chain.execute(chain.transaction("ace", *call, max_gas=2 * 10**7), writes=False).check()
        return chain.view("lab::bulk::measure", "ace")

    return grow


def sparsest(height):
    """The keys of the smallest tree of this height, row by row, so that none needs a rotation."""
    keys, subtrees = [], [(height, 1)]
    for subheight, lowest in subtrees:
        if subheight >= 0:
            keys.append(lowest + fewest_levels(subheight - 1))
            subtrees += [(subheight - 1, lowest), (subheight - 2, keys[-1] + 1)]
    return keys


@pytest.mark.parametrize(
    ("height", "fewest", "most"),
    [
        (0, 1, 1),
        (1, 2, 3),
        (2, 4, 7),
        (10, 232, 2047),
        (11, 376, 4095),
        (18, 10_945, 524_287),
        (19, 17_710, 1_048_575),
    ],
)
def test_the_bounds_of_the_model_are_the_documented_ones(height, fewest, most):
    assert (fewest_levels(height), most_levels(height)) == (fewest, most)


@pytest.mark.parametrize(
    ("height", "levels"), [(0, 1), (1, 2), (2, 4), (10, 232), (11, 376), (18, 10_945)]
)
def test_the_fewest_levels_that_reach_a_height(grow, height, levels):
    keys = sparsest(height)
    assert len(keys) == levels
    assert grow(keys) == (height, 0)
    assert height <= 1.44 * math.log2(levels) < height + 2


def test_the_most_levels_that_fit_in_a_height(grow):
    held = 0
    for height, most in [(0, 1), (1, 3), (2, 7), (10, 2047), (11, 4095)]:
        assert grow(range(held + 1, most + 1)) == (height, 0)
        assert grow([most + 1]) == (height + 1, 0)
        held = most + 1


def test_at_a_critical_height_of_10_eviction_can_start_at_376_levels(grow):
    assert grow(sparsest(11), critical_height=10) == (11, 0)
    assert grow([0], critical_height=10)[1] == 1


def test_at_a_critical_height_of_10_eviction_must_start_at_2048_levels(grow):
    assert grow(range(2048, 0, -1), critical_height=10) == (11, 0)
    assert grow([0], critical_height=10)[1] == 1


def test_at_a_critical_height_of_18_each_of_16383_orders_can_have_its_own_level(grow):
    assert grow(range(N_NODES_MAX, 0, -1)) == (13, 0)
    assert grow([0])[1] == 1


def test_16377_orders_can_join_six_without_an_eviction(grow):
    assert grow([1001] * 3 + [1000] * 2 + [1003] + [1000] * 16_377, critical_height=1) == (1, 0)
    assert grow([1000], critical_height=1) == (1, 1)
