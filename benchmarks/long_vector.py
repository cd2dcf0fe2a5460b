"""How much slower it is to load or change a long stored vector than a short one."""

import itertools
import sys
from collections.abc import Callable
from pathlib import Path

import turns

from move_emu import Address, Chain
from move_emu.vm.keys import StateKey, Stored

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

from assembler import assemble

LONG, SHORT = 20_000, 100
_HOME = Address.parse("0xcafe")
_ENTRIES = f"LdConst address 0x{_HOME.hex()}; MutBorrowGlobal Ledger; MutBorrowField Ledger.entries"
_LEDGER = f"""
module 0xcafe::ledger
struct Entry has drop store {{id: u64, amount: u64}}
struct Ledger has key {{entries: vector<Entry>}}

public entry fun open(home: &signer)
    MoveLoc home; VecPack Entry 0; Pack Ledger; MoveTo Ledger; Ret

public entry fun add(count: u64)
    again: {_ENTRIES}; CopyLoc count; LdU64 0; Pack Entry; VecPushBack Entry
    MoveLoc count; LdU64 1; Sub; StLoc count
    CopyLoc count; LdU64 0; Gt; BrTrue again
    Ret

public entry fun look()
    {_ENTRIES}; Pop; Ret

public entry fun set(index: u64, amount: u64)
    MoveLoc amount; {_ENTRIES}; MoveLoc index; VecMutBorrow Entry
    MutBorrowField Entry.amount; WriteRef; Ret
"""


def _actions(chain: Chain, size: int) -> turns.Actions:
    (module,) = assemble(_LEDGER)
    chain.state.put(StateKey.module(_HOME, "ledger"), Stored(module))
    chain.fund(_HOME, 10**10)
    chain.submit(_HOME, "0xcafe::ledger::open").check()
    chain.fund("clerk", 10**16)
    for _ in range(size // SHORT):
        chain.submit("clerk", "0xcafe::ledger::add", SHORT).check()
    amounts = itertools.count()

    def change(run: Callable[..., object]) -> object:
        return run("clerk", "0xcafe::ledger::set", size // 3, next(amounts)).check().writes

    def undone() -> None:
        with chain.snapshot():
            change(chain.submit)

    return {
        "Load it and read nothing": lambda: chain.submit("clerk", "0xcafe::ledger::look").check(),
        "Change an entry": lambda: change(chain.submit),
        "Simulate the change": lambda: change(chain.simulate),
        "Snapshot, change and revert": undone,
    }


def slowdowns(new_chain: Callable[[], Chain]) -> dict[str, float]:
    return turns.ratios(_actions(new_chain(), LONG), _actions(new_chain(), SHORT))
