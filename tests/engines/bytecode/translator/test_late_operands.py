"""An operand that is left as an expression keeps the value that it had when it was pushed."""

import pytest
from bare_chain import chain_of

HELPERS = """
    fun clear(x: &mut u64); LdU64 0; MoveLoc x; WriteRef; Ret
    fun clear_if(x: &mut u64, wanted: bool)
        MoveLoc wanted; BrFalse end; MoveLoc x; Call clear; end: Ret
    fun and_next(x: u64): (u64)
        let next: u64
        CopyLoc x; StLoc next; MoveLoc next; LdU64 1; Add; StLoc next
        MoveLoc x; MoveLoc next; Mul; Ret
    fun grow(v: vector<u64>): (u64)
        MutBorrowLoc v; LdU64 0; VecPushBack u64; ImmBorrowLoc v; VecLen u64; Ret
    view fun f(x: u64): (u64); let v: vector<u64>, r: &mut u64
"""
ONE = "CopyLoc x; VecPack u64 1; StLoc v"
FIRST = "MutBorrowLoc v; LdU64 0; VecMutBorrow u64"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("CopyLoc x; LdU64 0; StLoc x", 6),
        ("CopyLoc x; LdU64 0; MutBorrowLoc x; WriteRef", 6),
        ("CopyLoc x; MutBorrowLoc x; Call clear", 6),
        ("CopyLoc x; MutBorrowLoc x; LdTrue; Call clear_if", 6),
        ("CopyLoc x; MutBorrowLoc x; LdFalse; Call clear_if", 6),
        ("CopyLoc x; MutBorrowLoc x; PackClosure clear 0; CallClosure fn(&mut u64)()", 6),
        (f"{ONE}; CopyLoc x; MutBorrowLoc x; {FIRST}; Call clear; {FIRST}; Call mem::swap<u64>", 6),
        (f"{ONE}; {FIRST}; StLoc r; CopyLoc r; ReadRef; MoveLoc r; Call clear", 6),
        (f"{ONE}; ImmBorrowLoc v; VecLen u64; MutBorrowLoc v; VecPopBack u64; Add", 7),
        (f"{ONE}; CopyLoc v; MoveLoc v; Call grow; Pop; Call grow", 2),
        ("LdU64 18; MoveLoc x; Div; Call and_next", 12),
    ],
)
@pytest.mark.parametrize("skipped", ["", "inline", "blocks"])
def test_a_change_does_not_reach_a_waiting_operand(body, expected, skipped):
    assert chain_of(f"{HELPERS}{body}; Ret", skipped).view("home::m::f", 6) == expected
