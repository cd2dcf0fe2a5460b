"""The rules that came after June 2026, each against the network before it.

September's recordings settle the two charges for walking a value. The rest was only read in the
VM's source, so these tests hold the arithmetic to that, and check that a result says so.
"""

import hashlib
from unittest import mock

import pytest
from bare_chain import AT_HOME, HOME, chain_of, ending
from feature_flags import switch
from hypothesis import given, settings
from hypothesis import strategies as st

from move_emu import Address
from move_emu.engines.bytecode.runtime.errors import MissingNativeError
from move_emu.engines.bytecode.transaction_validation import Validation
from move_emu.move.tags import TypeTag
from move_emu.vm import timed_features
from move_emu.vm.features import Feature
from move_emu.vm.keys import Stored
from move_emu.vm.payloads import HigherLimits
from move_emu.vm.unrecorded import Unrecorded

SEPTEMBER, TODAY = "aptos-1.48", "aptos-1.50"
METERS = pytest.mark.parametrize("skipped", ["", "blocks"], ids=["fast", "stepwise"])


def walk(size):
    return 11_010 + 420 * size


def rise(code, function, *arguments, before=SEPTEMBER, after=TODAY, skipped=""):
    """By how much the call's gas has risen, and the rules that its caveat then names."""
    old, new = (
        chain_of(code, skipped, network=network).submit("home", f"home::m::{function}", *arguments)
        for network in (before, after)
    )
    assert old.success and new.success and old.exact
    return new.gas.code - old.gas.code, {rule for rule in Unrecorded if rule.caveat in new.caveat}


LISTS = f"""
    struct Lists has key {{count: u64, lists: vector<vector<u8>>}}
    entry fun open(s: &signer)
        MoveLoc s; LdU64 0; VecPack vector<u8> 0; Pack Lists; MoveTo Lists; Ret
    fun lists(all: &mut Lists): (&mut vector<vector<u8>>)
        MoveLoc all; MutBorrowField Lists.lists; Ret
    entry fun add(list: vector<u8>)
        {AT_HOME}; MutBorrowGlobal Lists; Call lists; MoveLoc list; VecPushBack vector<u8>; Ret
    entry fun remove()
        {AT_HOME}; MutBorrowGlobal Lists; Call lists; VecPopBack vector<u8>; Pop; Ret
    entry fun grow()
        {AT_HOME}; MutBorrowGlobal Lists; Call lists; LdU64 0; VecMutBorrow vector<u8>
        LdU8 1; VecPushBack u8; Ret
    entry fun set(list: vector<u8>)
        MoveLoc list; {AT_HOME}; MutBorrowGlobal Lists; Call lists; LdU64 0
        VecMutBorrow vector<u8>; WriteRef; Ret
    entry fun fail(); Call grow; LdU64 1; Abort
    entry fun renew(s: &signer)
        {AT_HOME}; MoveFrom Lists; Unpack Lists; Pop; Pop; MoveLoc s; Call open; Ret
    entry fun look(); {AT_HOME}; Exists Lists; Pop; Ret
"""
EDITS = st.one_of(
    st.tuples(st.sampled_from(["add", "set"]), st.binary(max_size=5)),
    st.tuples(st.sampled_from(["remove", "grow", "fail", "renew", "look", "mark", "revert"])),
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(EDITS, max_size=12))
def test_a_load_is_charged_for_the_size_that_the_item_has_now(edits):
    chain = chain_of(LISTS)
    chain.submit("home", "home::m::open").check()
    empty, marks = chain.simulate("home", "home::m::look").gas.execution, [chain.snapshot()]
    for name, *arguments in edits:
        if name == "mark":
            marks.append(chain.snapshot())
        elif name == "revert":
            chain.revert(marks.pop() if marks[1:] else marks[0])
        else:
            chain.submit("home", f"home::m::{name}", *arguments)
        lists = chain.resource("home", "home::m::Lists")["lists"]
        grown = sum(40 + len(each) for each in lists)
        assert chain.simulate("home", "home::m::look").gas.execution == empty + 420 * grown


@METERS
def test_an_item_is_not_walked_again_when_it_is_loaded_or_edited(skipped):
    chain = chain_of(LISTS, skipped)
    chain.submit("home", "home::m::open").check()
    chain.submit("home", "home::m::add", b"a").check()
    kind = chain.program.runtime_type(TypeTag("Lists", (), Address.parse(HOME), "m"))
    with mock.patch.object(kind, "abstract_size", side_effect=AssertionError):
        chain.submit("home", "home::m::grow").check()
        tree = chain.submit("home", "home::m::look").check().call_tree()
    assert [node.gas for node in tree.walk() if node.kind == "walk"] == [walk(3 * 40 + 42)]


CLOSURES = f"""
    struct Box has copy drop store {{lists: vector<vector<u8>>}}
    struct Held has key {{f: fn()()+copy+drop+store}}
    fun idle<1>(); Ret
    fun take<drop>(value: T0); Ret
    fun take_box(value: Box); Ret
    fun take_lists(value: vector<vector<u8>>); Ret
    public persistent fun keep_box(value: Box); Ret
    fun copied(f: fn()()+copy+drop); CopyLoc f; Pop; Ret
    entry fun plain(); PackClosure plain 0; Call copied; Ret
    entry fun generic(); PackClosure idle<vector<Box>> 0; Call copied; Ret
    entry fun lists(v: vector<vector<u8>>); MoveLoc v; PackClosure take_lists 1; Pop; Ret
    entry fun boxed(v: vector<vector<u8>>); MoveLoc v; Pack Box; PackClosure take_box 1; Pop; Ret
    entry fun store(s: &signer)
        MoveLoc s; VecPack vector<u8> 0; Pack Box; PackClosure keep_box 1; Pack Held
        MoveTo Held; Ret
    entry fun look(); {AT_HOME}; Exists Held; Pop; Ret
"""
SIZE, CAPTURED = Unrecorded.FUNCTION_VALUE_SIZE, Unrecorded.CAPTURED_VALUES
PER_COPIED_UNIT = 140


@METERS
@pytest.mark.parametrize(
    ("call", "gas", "rules"),
    [
        (["plain"], PER_COPIED_UNIT * 160, {SIZE}),
        (["generic"], PER_COPIED_UNIT * (160 + 2 * 100 + 32 + len("m") + len("Box")), {SIZE}),
        (["lists", [b"ab"]], 0, {SIZE}),
        (["boxed", [b"ab"]], 140 * (3 * 40 + 2), {SIZE, CAPTURED}),
    ],
)
def test_function_values_cost_more(call, gas, rules, skipped):
    assert rise(CLOSURES, *call, skipped=skipped) == (gas, rules)


def test_a_stored_function_value_grows_by_the_layouts_of_what_it_captures():
    gas = {}
    for network in (SEPTEMBER, TODAY):
        chain = chain_of(CLOSURES, network=network)
        chain.submit("home", "home::m::store").check()
        packed = chain.simulate("home", "home::m::look")
        decoded = chain.with_source(chain.state.get).simulate("home", "home::m::look")
        assert (decoded.gas, decoded.caveat) == (packed.gas, packed.caveat)
        assert packed.exact == (network == SEPTEMBER)
        gas[network] = packed.gas.code
    layout = bytes([6, 0, 1, 5, 5, 1])  # A struct of one field, a vector of vectors of bytes.
    assert gas[TODAY] - gas[SEPTEMBER] == 420 * (160 + len(layout))


@pytest.mark.parametrize(("network", "field"), [("aptos-1.45", "_0"), (SEPTEMBER, "lists")])
def test_what_a_function_value_captures_is_shown_as_a_node_of_its_time_did(network, field):
    chain = chain_of(CLOSURES, network=network)
    chain.submit("home", "home::m::store").check()
    assert chain.resource("home", "home::m::Held")["f"]["__captured__"] == [{field: []}]


def test_on_mainnet_the_date_alone_begins_a_rule():
    """Under June's version, a function value grows by its type arguments and keeps its base."""
    chain, gas = chain_of(CLOSURES, network="aptos-1.45"), []
    chain.state.put(timed_features.CHAIN_ID, Stored(b"\1"))
    for date in ("2026-09-18 20:59", "2026-09-18 21:00"):
        old = chain.state.get(timed_features.CONFIGURATION).value
        moved = timed_features.no_earlier_than(timed_features.microseconds(date), old)
        chain.state.put(timed_features.CONFIGURATION, Stored(moved))
        gas.append(chain.simulate("home", "home::m::generic").check().gas.code)
    assert gas[1] - gas[0] == PER_COPIED_UNIT * 236


NATIVES = f"""
module 0x2::string
    public native fun internal_is_char_boundary(text: &vector<u8>, at: u64): (bool)
    public native fun internal_sub_string(text: &vector<u8>, i: u64, j: u64): (vector<u8>)
    public native fun internal_index_of(text: &vector<u8>, part: &vector<u8>): (u64)
module 0x1::object
    public native fun exists_at<key>(at: address): (bool)
module 0x1::transaction_context
    public native fun is_orderless_txn_internal(): (bool)
    public native fun is_multisig_payload_txn_internal(): (bool)
module 0x1::init
    struct ModuleId has copy drop {{hash: u128}}
    native fun get_caller_address_and_module_id(): (address, ModuleId)
    public fun caller(): (address, u128)
        Call get_caller_address_and_module_id; Unpack ModuleId; Ret
module {HOME}::far
    struct Part has store {{n: u64}}
module {HOME}::near
    public fun name(): (address, u128); Call init::caller; Ret
module {HOME}::m
    struct Whole has key {{part: far::Part}}
    entry fun boundary(s: vector<u8>)
        ImmBorrowLoc s; LdU64 0; Call 0x2::string::internal_is_char_boundary; Pop; Ret
    entry fun cut(s: vector<u8>)
        ImmBorrowLoc s; LdU64 0; LdU64 1; Call 0x2::string::internal_sub_string; Pop; Ret
    entry fun search(s: vector<u8>)
        ImmBorrowLoc s; ImmBorrowLoc s; Call 0x2::string::internal_index_of; Pop; Ret
    entry fun exists<key>(); {AT_HOME}; Call object::exists_at<T0>; Pop; Ret
    entry fun whole(); {AT_HOME}; Call object::exists_at<Whole>; Pop; Ret
    entry fun ordered()
        Call transaction_context::is_multisig_payload_txn_internal; BrTrue no
        Call transaction_context::is_orderless_txn_internal; BrTrue no; Ret
        no: LdU64 9; Abort
    public view fun own(): (address, u128); Call init::caller; Ret
    public view fun inner(): (address, u128); Call near::name; Ret
"""


@pytest.mark.parametrize(("function", "price"), [("boundary", 290), ("cut", 110), ("search", 360)])
def test_the_natives_of_strings_pay_for_the_whole_string(function, price):
    assert rise(NATIVES, function, b"x" * 50) == (50 * price, {Unrecorded.WHOLE_STRINGS})


@METERS
@pytest.mark.parametrize(("view", "module"), [("own", "m"), ("inner", "near")])
def test_init_names_the_module_that_called_it(view, module, skipped):
    result = chain_of(NATIVES, skipped).run_view(f"home::m::{view}")
    digest = hashlib.sha3_256(module.encode()).digest()
    assert result.values == [Address.parse(HOME), int.from_bytes(digest[:16], "little")]
    assert result.caveat == Unrecorded.NEW_NATIVE.caveat


def test_code_can_ask_whether_its_transaction_is_orderless():
    chain = chain_of(NATIVES)
    assert chain.submit("home", "home::m::ordered").caveat == Unrecorded.NEW_NATIVE.caveat
    assert ending(chain.submit("home", "home::m::ordered", nonce=1)) == 9
    with pytest.raises(MissingNativeError, match="newer than this network's VM"):
        chain_of(NATIVES, network=SEPTEMBER).submit("home", "home::m::ordered")


def test_a_function_type_that_claims_key_is_no_resource():
    claiming = "home::m::exists<||() has copy + drop + store + key>"
    sent = chain_of(NATIVES).transaction("home", claiming)
    endings = [ending(chain_of(NATIVES, network=name).execute(sent)) for name in (TODAY, "testnet")]
    assert endings == [11, "CONSTRAINT_NOT_SATISFIED"]


def test_gas_that_runs_out_while_exists_at_loads_a_module_is_an_extension_error():
    chain = chain_of(NATIVES, prices={"txn.dependency_per_module": 100_000_000})
    enough = chain.simulate("home", "home::m::whole", sequence_number=1).check().gas_used
    short = chain.simulate("home", "home::m::whole", max_gas=enough - 50, sequence_number=1)
    assert (ending(short), short.gas_used) == ("VM_EXTENSION_ERROR", enough - 50)


TABLES = f"""
module 0x1::table
    struct Table<phantom, phantom> has drop {{handle: address}}
    struct Box<1> has key store drop {{value: T0}}
    public fun new(): (Table<u8, vector<u8>>); {AT_HOME}; Pack Table<u8, vector<u8>>; Ret
    native fun add_box<3>(table: &mut Table<T0, T1>, key: T0, box: Box<T1>)
    public native fun contains_box<3>(table: &Table<T0, T1>, key: T0): (bool)
    public entry fun add(value: vector<u8>)
        let t: Table<u8, vector<u8>>
        Call new; StLoc t; MutBorrowLoc t; LdU8 0; MoveLoc value; Pack Box<vector<u8>>
        Call add_box<u8, vector<u8>, Box<vector<u8>>>; Ret
    public entry fun look(times: u64)
        let t: Table<u8, vector<u8>>
        Call new; StLoc t
        again: ImmBorrowLoc t; LdU8 0; Call contains_box<u8, vector<u8>, Box<vector<u8>>>; Pop
        MoveLoc times; LdU64 1; Sub; StLoc times; CopyLoc times; LdU64 0; Gt; BrTrue again; Ret
"""


@pytest.mark.parametrize(
    ("date", "size", "times"),
    [("2025-03-01", 6000, None), ("2025-04-01", 2000, 3), ("2025-11-01", 6000, 1)],
)
def test_a_table_item_counts_as_memory_as_it_did_on_that_date(date, size, times):
    """`times` is the fewest looks at an item of this size that pass the quota."""
    roomy = chain_of(TABLES)
    roomy.submit("home", "0x1::table::add", bytes(size)).check()
    chain = chain_of(TABLES, network="aptos-1.45", prices={"txn.memory_quota": 5000})
    for key, stored in roomy.state.items():
        if key.kind == "table":
            chain.state.put(key, stored)
    chain.state.put(timed_features.CHAIN_ID, Stored(b"\1"))
    began = timed_features.no_earlier_than(timed_features.microseconds(date), bytes(16))
    chain.state.put(timed_features.CONFIGURATION, Stored(began))
    failing = (n for n in (1, 2, 3) if not chain.simulate("home", "0x1::table::look", n).success)
    assert next(failing, None) == times


SPIN = """
    entry fun spin(n: u64)
        again: CopyLoc n; LdU64 0; Eq; BrTrue end; MoveLoc n; LdU64 1; Sub; StLoc n; Branch again
        end: Ret
"""
USUAL = 40_000_000


def spin(turns, network=TODAY, **terms):
    """With twice the usual limits. No stake backs them, so the prologue is left out."""
    prices = {"txn.max_execution_gas": USUAL}
    chain = chain_of(SPIN, network=network, prices=prices)
    switch(chain, [Feature.TRANSACTION_LIMITS])
    sent = chain.transaction(
        "home", "home::m::spin", turns, gas_price=1000, sequence_number=1, **terms
    )
    with mock.patch.object(Validation, "prologue"):
        receipt = chain.execute(sent._replace(limits=HigherLimits(0, None, 200, 200)))
        profiled = sum(node.gas for node in receipt.call_tree().walk())
    assert profiled == receipt.gas.code + receipt.gas.dependencies
    return receipt


def test_gas_above_the_usual_limits_costs_ten_times_as_much():
    assert spin(10).gas == spin(10, SEPTEMBER).gas
    used, billed = spin(400, SEPTEMBER).check(), spin(400).check()
    assert USUAL < used.gas.execution < 2 * USUAL
    assert billed.gas.execution == USUAL + 10 * (used.gas.execution - USUAL)
    assert Unrecorded.EXCESS_GAS.caveat in billed.caveat


def test_the_higher_limit_and_the_maximum_hold_for_gas_as_it_is_billed():
    stopped, before = spin(10_000), spin(10_000, SEPTEMBER)
    assert ending(stopped) == ending(before) == "EXECUTION_LIMIT_REACHED"
    assert stopped.gas.execution == USUAL + 10 * (before.gas.execution - USUAL)
    most = spin(400).gas_used - 1
    short = spin(400, max_gas=most)
    assert (short.outcome.status, short.gas_used) == ("OutOfGas", most)
