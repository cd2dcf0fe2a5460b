"""An item from before storage deposits has none, until a transaction changes it."""

import pytest
from bare_chain import AT_HOME, chain_of

from move_emu.gas.pricing import Deposit
from move_emu.vm.keys import StateKey, Stored

CODE = f"""
struct Old has key drop {{n: u8}}
public entry fun delete(); {AT_HOME}; MoveFrom Old; Pop; Ret
public entry fun change()
    LdU8 2; {AT_HOME}; MutBorrowGlobal Old; MutBorrowField Old.n; WriteRef; Ret
"""


@pytest.mark.parametrize(("function", "deposit"), [("delete", None), ("change", Deposit(0, 0, 0))])
def test_its_write(function, deposit):
    chain = chain_of(CODE)
    key = StateKey("resource", chain.address("home"), chain.tag("home::m::Old"))
    chain.state.put(key, Stored(b"\1"))
    (write,) = chain.submit("ace", f"home::m::{function}").check().writes
    assert (write.key, write.deposit, write.refund) == (key, deposit, 0)
