"""A large item is encoded again in pieces, which must give what encoding all of it gives."""

import random

import pytest
from native_bench import BYTES, FRAMEWORK, Bench

from move_emu.engines.bytecode.runtime.edits import Edits
from move_emu.engines.bytecode.runtime.large_items import LARGE
from move_emu.vm.keys import Stored

NUMBERS = "vector", "u64"


class Ledgers:
    """Two stored items, each with long vectors of numbers and of structs that hold vectors."""

    def __init__(self, rows):
        bench = Bench()
        self.state, self.session = bench.state, bench.session
        row = bench.struct("m", "Row", id="u64", name=BYTES, marks=NUMBERS)
        shelf = bench.define("m", "Shelf", {"Bare": {}, "Full": {"rows": ("vector", row)}})
        item = bench.struct("m", "Ledger", numbers=NUMBERS, shelves=("vector", shelf))
        self.kind, self.row = bench.loader.type(item), bench.loader.type(row)
        self.edits = {
            token: Edits(self.session, bench.loader.type(token))
            for token in ("u8", "u64", NUMBERS, row)
        }
        self.row_edits = self.edits[row]
        self.slots = []
        for owner in (FRAMEWORK, bytes(32)):
            listed = [[n, bytearray(b"row"), [n] * (n % 20)] for n in range(rows)]
            slot = self.state.resource(owner, self.kind.checked_tag(), None)
            data = self.kind.encode([list(range(rows * 5)), [[0], [1, listed]]])
            self.state.put(slot.key, Stored(data))
            self.slots.append(slot)

    def begin(self):
        self.session.begin(metered=False)
        for slot in self.slots:
            self.session.first_touch(slot, self.kind)

    def edit(self, chance):
        slot, other = chance.sample(self.slots, 2)
        numbers, rows = slot.value[0], slot.value[1][1][1]
        row, u64, number = chance.choice(rows), self.edits["u64"], chance.getrandbits(64)
        at = chance.randrange(len(rows))

        def exchange(left, left_root, right, right_root, index):
            first, second = left[index], right[index]
            self.edits[NUMBERS].assign(left_root, left, index, second)
            self.edits[NUMBERS].assign(right_root, right, index, first)

        def nest():
            self.edits[NUMBERS].assign(slot, slot.value, 0, row[2])
            self.edits[NUMBERS].assign(slot, row, 2, numbers)

        edits = [
            lambda: numbers and u64.assign(slot, numbers, chance.randrange(len(numbers)), number),
            lambda: u64.push(slot, numbers, number),
            lambda: numbers and u64.pop(slot, numbers),
            lambda: u64.assign(slot, row, 0, number),
            lambda: u64.push(slot, row[2], number),
            lambda: self.edits["u8"].push(slot, row[1], 7),
            lambda: self.row_edits.swap(slot, rows, at, chance.randrange(len(rows))),
            lambda: self.row_edits.push(slot, rows, self.row_edits.pop(slot, rows)),
            lambda: self.row_edits.splice(slot, rows, at, at + 1, [[1, bytearray(), []]][: at % 2]),
            lambda: self.row_edits.splice(slot, rows, at, at, [[2, bytearray(), [3]]]),
            lambda: self.row_edits.overwrite(slot, row, [number, bytearray(b"new"), [1] * 30]),
            lambda: exchange(slot.value, slot, other.value, other, 0),
            nest,
        ]
        chance.choice(edits)()


@pytest.mark.parametrize("seed", range(8))
def test_pieces_follow_every_edit_and_every_undo(seed):
    chance, ledgers = random.Random(seed), Ledgers(rows=120)
    state, marks = ledgers.state, []
    for _ in range(250):
        start = len(state.journal)
        ledgers.begin()
        for _ in range(chance.randrange(4)):
            ledgers.edit(chance)
        finished = chance.random() < 0.9
        if finished:
            ledgers.session.finish()
            if chance.random() < 0.3:
                chance.choice(ledgers.slots).encode()
        if not finished or chance.random() < 0.2:
            state.undo(start)
        state.commit()
        if chance.random() < 0.1:
            marks.append(state.mark())
        elif marks and chance.random() < 0.1:
            state.revert(marks.pop())
        for slot in chance.sample(ledgers.slots, chance.randrange(3)):
            assert slot.encoder
            assert slot.encoder(slot) == slot.encode() == ledgers.kind.encode(slot.value)
            assert slot.size == len(slot.encode())


def test_one_edit_encodes_one_piece(monkeypatch):
    ledgers = Ledgers(rows=2000)
    slot, rows = ledgers.slots[0], ledgers.kind.variants[0][1].inner.variants[1][0]
    encoded, whole = [], rows.encode
    monkeypatch.setattr(rows, "encode", lambda piece: encoded.append(len(piece)) or whole(piece))
    for number in (1, 2):
        ledgers.begin()
        ledgers.edits["u64"].assign(slot, slot.value[1][1][1][1500], 0, number)
        ledgers.session.finish()
        encoded.clear()
        assert len(slot.encode()) > 40 * LARGE
    assert len(encoded) == 1
    assert encoded[0] < 20


def test_a_long_vector_may_be_edited_while_it_is_inside_another():
    ledgers = Ledgers(rows=120)
    (home, away), edits = ledgers.slots, Edits(ledgers.session, ledgers.kind.variants[0][1].inner)

    def session(change, encoded):
        ledgers.begin()
        change()
        ledgers.session.finish()
        assert encoded.encode() == ledgers.kind.encode(encoded.value)

    def exchange():
        ours, theirs = here[1][1], there[1][1]
        edits.assign(home, here[1], 1, theirs)
        edits.assign(away, there[1], 1, ours)

    ledgers.begin()
    here, there = home.value, away.value
    row = here[1][1][1][50]
    session(lambda: [edits.push(away, there[1], [0]) for _ in range(20)], away)
    session(lambda: ledgers.edits["u64"].assign(home, row, 0, 1), home)
    session(exchange, away)
    session(lambda: ledgers.edits["u64"].assign(away, row, 0, 2), away)
    session(exchange, home)
