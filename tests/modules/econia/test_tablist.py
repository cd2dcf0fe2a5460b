"""The tablist against a dict, which also keeps its keys in the order they were added."""

from harness import funded
from hypothesis import strategies as st
from hypothesis.stateful import invariant, rule
from machines import ChainMachine, explore

KEYS = st.sampled_from([0, 1, 2, 3, 4, 128, 2**64 - 1])
VALUES = st.sampled_from([b"", b"a", b"bc", bytes(127), bytes(128)])
NODE = "econia::tablist::Node<u64, vector<u8>>"
ALREADY_EXISTS, NOT_FOUND = 0x6407, 0x6507


class Tablist(ChainMachine):
    def __init__(self, chain):
        super().__init__(chain)
        self.model = {0: b"first"}
        self.call("create", 0, b"first").check()

    def call(self, function, *arguments):
        return self.chain.submit("ace", f"probe::list::{function}", *arguments)

    def held(self):
        return self.chain.resource("ace", "probe::list::List")

    def neighbours(self, key):
        keys = [None, *self.model, None]
        return keys[keys.index(key) - 1], keys[keys.index(key) + 1]

    def on_key(self, function, key, *arguments):
        """The receipt if the key is there. If it is not, the call must abort."""
        receipt = self.call(function, key, *arguments)
        assert receipt.outcome.code == (None if key in self.model else NOT_FOUND)
        return receipt if key in self.model else None

    def assert_returned_neighbours(self, key):
        held = self.held()
        assert (held["previous"], held["next"]) == self.neighbours(key)

    @rule(items=st.dictionaries(KEYS, VALUES, min_size=1, max_size=3))
    def add(self, items):
        for key, value in items.items():
            code = self.call("add", key, value).outcome.code
            assert code == (ALREADY_EXISTS if key in self.model else None)
            self.model.setdefault(key, value)

    @rule(key=KEYS, value=VALUES)
    def overwrite(self, key, value):
        if self.on_key("set", key, value):
            self.model[key] = value
            self.assert_returned_neighbours(key)

    @rule(key=KEYS)
    def remove(self, key):
        if self.on_key("remove", key):
            self.assert_returned_neighbours(key)
            del self.model[key]

    @rule(key=KEYS)
    def move_to_tail(self, key):
        if receipt := self.on_key("move_to_tail", key):
            assert {write.op for write in receipt.writes} == {"modify"}
            self.model[key] = self.model.pop(key)

    @rule(key=KEYS)
    def borrow_and_assign_nothing(self, key):
        if receipt := self.on_key("touch", key):
            assert not any(write.charged for write in receipt.writes)

    @rule(key=KEYS, value=VALUES)
    def destroy_and_start_again(self, key, value):
        outcome = self.call("destroy").outcome
        assert outcome.name == ("E_DESTROY_NOT_EMPTY" if self.model else None)
        if not self.model:
            assert self.held() is None
            self.call("create", key, value).check()
            self.model = {key: value}

    @invariant()
    def storage_is_the_model(self):
        items = self.held()["list"]
        keys = list(self.model) or [None]
        assert (items["head"], items["tail"]) == (keys[0], keys[-1])
        assert items["table"]["length"] == len(self.model)
        for key, value in self.model.items():
            node = self.chain.table_item(items["table"]["inner"]["handle"], "u64", NODE, key)
            assert (node["value"], node["previous"], node["next"]) == (value, *self.neighbours(key))


def test_the_tablist_is_an_ordered_dict():
    chain = funded()
    explore(lambda: Tablist(chain), examples=20, steps=30)
