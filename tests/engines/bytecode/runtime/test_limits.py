"""The chain's limits, at the point where the VM's source puts each."""

import pytest
from bare_chain import AT_HOME, HOME, chain_of, ending

DOWN = """
    entry fun down(n: u64)
        CopyLoc n; LdU64 0; Eq; BrTrue end; MoveLoc n; LdU64 1; Sub; Call down; Ret
        end: Call leaf; Ret
    fun leaf(); Ret
    entry fun wide(n: u64)
        CopyLoc n; LdU64 0; Eq; BrTrue end
        LdU8 0; LdU8 0; MoveLoc n; LdU64 1; Sub; Call wide; Pop; Pop
        end: Ret
"""
STORING = f"""
    struct Blob has key {{data: vector<u8>}}
    event struct Note has drop store {{data: vector<u8>}}
    entry fun put(s: &signer, data: vector<u8>)
        MoveLoc s; MoveLoc data; Pack Blob; MoveTo Blob; Ret
    entry fun spread(to: vector<address>)
        let s: signer
        top: ImmBorrowLoc to; VecLen address; LdU64 0; Eq; BrTrue end
        MutBorrowLoc to; VecPopBack address; Call create_signer::create_signer; StLoc s
        ImmBorrowLoc s; VecPack u8 0; Call put; Branch top
        end: Ret
    entry fun emit(a: vector<u8>, b: vector<u8>)
        MoveLoc a; Pack Note; Call event::write_module_event_to_store<Note>
        MoveLoc b; Pack Note; Call event::write_module_event_to_store<Note>; Ret
    view fun look(other: address): (bool, bool)
        {AT_HOME}; Exists Blob; MoveLoc other; Exists Blob; Ret
    view fun hoard(data: vector<u8>): (bool); CopyLoc data; CopyLoc data; Eq; Ret
"""
TOO_MUCH = "STORAGE_WRITE_LIMIT_REACHED"


@pytest.mark.parametrize("skipped", ["", "inline", "blocks"])
def test_1024_frames_may_wait_for_a_call(skipped):
    chain = chain_of(DOWN, skipped)
    assert chain.submit("a", "home::m::down", 1023).success
    for depth, place in (1024, "Call(1)) at code offset 9"), (1025, "Call(0)) at code offset 7"):
        outcome = chain.submit("a", "home::m::down", depth).outcome
        assert outcome.name == "CALL_STACK_OVERFLOW"
        assert outcome.vm_status == f"Execution failed in {HOME}::m::down (on instruction {place}"


def test_all_frames_share_1024_operands():
    chain = chain_of(DOWN)
    assert chain.submit("a", "home::m::wide", 511).success
    outcome = chain.submit("a", "home::m::wide", 512).outcome
    assert outcome.name == "EXECUTION_STACK_OVERFLOW"
    assert outcome.vm_status.endswith("(on instruction MoveLoc(0)) at code offset 6")


@pytest.mark.parametrize(
    ("limit", "function", "arguments", "most"),
    [
        ("max_bytes_per_event", "emit", [bytes(9), bytes(4)], 10),
        ("max_bytes_all_events_per_transaction", "emit", [bytes(9), bytes(4)], 15),
        # The key is an address, a variant and a struct's tag: 32 + 1 + 40 bytes.
        ("max_bytes_per_write_op", "put", [bytes(9)], 83),
        ("max_bytes_all_write_ops_per_transaction", "spread", [["0xa1", "0xa2"]], 148),
        ("max_write_ops_per_transaction", "spread", [["0xa1", "0xa2"]], 2),
    ],
)
def test_limits_on_what_is_left_behind(limit, function, arguments, most):
    within, beyond = (
        chain_of(STORING, prices={f"txn.{limit}": n}).submit(
            "a", f"home::m::{function}", *arguments
        )
        for n in (most, most - 1)
    )
    assert (within.success, ending(beyond)) == (True, TOO_MUCH)
    assert (beyond.writes, beyond.events, beyond.gas.write_io) == ([], [], 0)


def test_the_read_that_passes_the_io_limit_is_charged():
    read = chain_of(STORING).schedule["txn.storage_io_per_state_slot_read"]
    results = [
        chain_of(STORING, prices={"txn.max_io_gas": n}).run_view("home::m::look", "0xb1")
        for n in (2 * read, 2 * read - 1, read - 1)
    ]
    assert list(map(ending, results)) == [[False, False], *["IO_LIMIT_REACHED"] * 2]
    assert [result.gas.io for result in results] == [2 * read, 2 * read, read]
    assert [result.record.stack[-1].offset for result in results[1:]] == [3, 1]


def test_the_instruction_that_passes_the_execution_limit_is_charged():
    whole = chain_of(STORING).run_view("home::m::hoard", b"ab").gas.execution
    results = [
        chain_of(STORING, prices={"txn.max_execution_gas": n}).run_view("home::m::hoard", b"ab")
        for n in (whole, whole - 1)
    ]
    assert list(map(ending, results)) == [[True], "EXECUTION_LIMIT_REACHED"]
    assert results[1].gas.execution == whole


def test_memory_counts_what_is_held_at_once():
    results = [
        chain_of(STORING, prices={"txn.memory_quota": n}).run_view("home::m::hoard", bytes(100))
        for n in (200, 199)
    ]
    assert list(map(ending, results)) == [[True], "MEMORY_LIMIT_EXCEEDED"]


def test_modules_are_counted_as_they_are_needed():
    text = f"""module {HOME}::other; public fun get(); Ret
        module {HOME}::m
        entry fun f(calls: bool); MoveLoc calls; BrFalse end; Call other::get; end: Ret"""
    chain = chain_of(text)
    size = sum(chain.program.size(chain.address("home"), name) for name in ("m", "other"))
    for limit, most in ("max_num_dependencies", 2), ("max_total_dependency_size", size):
        within, beyond = (chain_of(text, prices={f"txn.{limit}": n}) for n in (most, most - 1))
        assert within.submit("a", "home::m::f", True).success
        assert beyond.submit("a", "home::m::f", False).success
        assert ending(beyond.submit("a", "home::m::f", True)) == "DEPENDENCY_LIMIT_REACHED"


TYPES = """
    fun ignore<1>(); Ret
    fun holder<1>(); let a: u8, v: vector<T0>, b: u8; Ret
    view fun argument<1>(): (bool); Call ignore<vector<T0>>; LdTrue; Ret
    view fun local<1>(): (bool); Call holder<T0>; LdTrue; Ret
    view fun packed<drop>(): (bool); VecPack T0 0; Pop; LdTrue; Ret
"""
CALL = 36_760 + 3_670 + 3 * 3_670
"""Of `holder`, with its type argument and its three locals."""


@pytest.mark.parametrize(
    ("limit", "function", "status", "place", "gas"),
    [
        ("size", "argument", "TOO_MANY_TYPE_NODES", "", 4 * 4000),
        ("size", "local", "VERIFICATION_ERROR", "", 3 * 4000 + CALL + 5 * 4000),
        ("size", "packed", "VERIFICATION_ERROR", "", 0),
        ("depth", "argument", "VM_MAX_TYPE_DEPTH_REACHED", "CallGeneric(0)", 4 * 4000),
        ("depth", "local", "VM_MAX_TYPE_DEPTH_REACHED", "in script", 3 * 4000 + CALL + 5 * 4000),
        ("depth", "packed", "VM_MAX_TYPE_DEPTH_REACHED", "VecPack", 0),
    ],
)
def test_a_type_that_grows_past_a_limit(limit, function, status, place, gas):
    chain = chain_of(TYPES, prices={f"txn.max_ty_{limit}": 3})
    assert chain.view(f"home::m::{function}<vector<u8>>")
    result = chain.run_view(f"home::m::{function}<vector<vector<u8>>>")
    assert (ending(result), result.gas.code) == (status, gas)
    assert place in result.outcome.vm_status
