"""Changes inside stored items: each leaves the true size, and each can be undone."""

import itertools

import pytest
from bare_chain import AT_HOME, chain_of, ending

ROWS = "vector<vector<u8>>"
PLACES = {
    "left": f"{AT_HOME}; MutBorrowGlobal Left; Call rows",
    "right": f"{AT_HOME}; MutBorrowGlobal Right; MutBorrowField Right.rows",
    "local": "MutBorrowLoc local",
}
START = {"left": [b"a", b"bb", b"c" * 127], "right": [b"dddd", b"e"], "local": [b"fff", b"g"]}
ROW = "LdU64 0; VecMutBorrow vector<u8>"
BYTE = f"{ROW}; LdU64 0; VecMutBorrow u8"


def swap_all(a, b):
    a[:], b[:] = b[:], a[:]


def swap_rows(a, b):
    a[0], b[0] = b[0], a[0]


def swap_bytes(a, b):
    a[0][0], b[0][0] = b[0][0], a[0][0]


def move_row(a, b):
    b.insert(0, a.pop(0))


def move_byte(a, b):
    b[0].insert(0, a[0].pop(0))


def pop_and_push(a, b):
    b.append(a.pop())


EDITS = {
    swap_all: f"{{}}; {{}}; Call mem::swap<{ROWS}>",
    swap_rows: f"{{}}; {ROW}; {{}}; {ROW}; Call mem::swap<vector<u8>>",
    swap_bytes: f"{{}}; {BYTE}; {{}}; {BYTE}; Call mem::swap<u8>",
    move_row: "{}; LdU64 0; LdU64 1; {}; LdU64 0; Call vector::move_range<vector<u8>>",
    move_byte: f"{{}}; {ROW}; LdU64 0; LdU64 1; {{}}; {ROW}; LdU64 0; Call vector::move_range<u8>",
    pop_and_push: "{1}; {0}; VecPopBack vector<u8>; VecPushBack vector<u8>",
}


def module(edit):
    """After the edit, every row everywhere grows, which shows any that two places share."""
    return f"""
    struct Left has key {{rows: {ROWS}}}
    struct Right has key {{rows: {ROWS}}}
    fun rows(left: &mut Left): (&mut {ROWS}); MoveLoc left; MutBorrowField Left.rows; Ret
    fun grow(rows: &mut {ROWS})
        let n: u64
        CopyLoc rows; FreezeRef; VecLen vector<u8>; StLoc n
        top: CopyLoc n; LdU64 0; Eq; BrTrue end; MoveLoc n; LdU64 1; Sub; StLoc n
        CopyLoc rows; CopyLoc n; VecMutBorrow vector<u8>; LdU8 33; VecPushBack u8; Branch top
        end: Ret
    entry fun put(s: &signer, left: {ROWS}, right: {ROWS})
        CopyLoc s; MoveLoc left; Pack Left; MoveTo Left
        MoveLoc s; MoveLoc right; Pack Right; MoveTo Right; Ret
    entry fun edit(local: {ROWS}, aborts: bool)
        {edit}
        {"; ".join(f"{place}; Call grow" for place in PLACES.values())}
        MoveLoc aborts; BrFalse end; LdU64 9; Abort; end: Ret
    """


def stored(chain):
    """From the live values, which cached encodings could hide."""
    found = []
    for name in ("Left", "Right"):
        slot = chain._machine.resource_slot(chain.address("home"), chain.tag(f"home::m::{name}"))
        assert slot.size == len(slot.encode()) == slot.type.size(slot.value)
        found.append(slot.value[0])
    return found


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize(("source", "target"), list(itertools.permutations(PLACES, 2)))
def test_values_move_between_items_and_locals(edit, source, target):
    chain = chain_of(module(EDITS[edit].format(PLACES[source], PLACES[target])))
    before, model = (
        [START["left"], START["right"]],
        {k: [*map(bytearray, v)] for k, v in START.items()},
    )
    edit(model[source], model[target])
    after = [[row + b"!" for row in model[name]] for name in ("left", "right")]
    chain.submit("home", "home::m::put", *before).check()
    assert ending(chain.submit("a", "home::m::edit", START["local"], True)) == 9
    chain.simulate("a", "home::m::edit", START["local"], False).check()
    assert stored(chain) == before
    with chain.snapshot():
        chain.submit("a", "home::m::edit", START["local"], False).check()
        assert stored(chain) == after
        chain.submit("a", "home::m::edit", START["local"], False).check()
    assert stored(chain) == before
