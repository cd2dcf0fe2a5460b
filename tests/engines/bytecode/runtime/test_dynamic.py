"""Function values, and the rules on entering a module that is already running."""

import pytest
from bare_chain import AT_HOME, HOME, chain_of, ending, modules

from move_emu.vm.keys import StateKey, Stored

ACTION = "fn()()+drop"
STEP = "fn(u64)(u64)+copy+drop+store"
REFUSED = "RUNTIME_DISPATCH_ERROR"
REENTRY = f"""
module {HOME}::relay
    public fun call(f: {ACTION}); MoveLoc f; CallClosure {ACTION}; Ret
    public module_lock fun locked(f: {ACTION}); MoveLoc f; CallClosure {ACTION}; Ret
module {HOME}::m
    struct R has key {{n: u64}}
    fun idle(); Ret
    fun touch(); {AT_HOME}; Exists R; Pop; Ret
    module_lock fun strict(); Ret
    fun here(f: {ACTION}); MoveLoc f; CallClosure {ACTION}; Ret
    module_lock fun locked_here(f: {ACTION}); MoveLoc f; CallClosure {ACTION}; Ret
    entry fun f(); PackClosure {{}} 0; Call {{}}; Call touch; Ret
"""
DISPATCH = f"""
module 0x1::function_info
    struct FunctionInfo has copy drop {{at: address, module: string::String, name: string::String}}
    public native fun load_function_impl(info: &FunctionInfo)
    public fun new(at: address, module: vector<u8>, name: vector<u8>): (FunctionInfo)
        MoveLoc at; MoveLoc module; Call string::new; MoveLoc name; Call string::new
        Pack FunctionInfo; Ret
module 0x1::dispatchable_fungible_asset
    native fun dispatchable_derived_supply(info: &function_info::FunctionInfo)
    public fun supply(module: vector<u8>, name: vector<u8>)
        let info: function_info::FunctionInfo
        {AT_HOME}; MoveLoc module; MoveLoc name; Call function_info::new; StLoc info
        ImmBorrowLoc info; Call function_info::load_function_impl
        ImmBorrowLoc info; Call dispatchable_derived_supply; Ret
module {HOME}::shared
    public fun idle(); Ret
    public entry fun f(module: vector<u8>, name: vector<u8>)
        MoveLoc module; MoveLoc name; Call dispatchable_fungible_asset::supply; Ret
module {HOME}::hooks
    public fun idle(); Ret
    public fun back(); Call shared::idle; Ret
    public fun other(n: u8); Ret
"""
CLOSURES = f"""
    struct Held has key {{f: {STEP}}}
    public persistent fun add(a: u64, b: u64): (u64); MoveLoc a; MoveLoc b; Add; Ret
    public persistent fun sub(a: u64, b: u64): (u64); MoveLoc a; MoveLoc b; Sub; Ret
    public persistent fun twice(f: {STEP}, x: u64): (u64)
        MoveLoc x; CopyLoc f; CallClosure {STEP}; MoveLoc f; CallClosure {STEP}; Ret
    public persistent fun count<drop>(v: vector<T0>, x: u64): (u64)
        MutBorrowLoc v; VecPopBack T0; Pop; ImmBorrowLoc v; VecLen T0; MoveLoc x; Add; Ret
    entry fun store(s: &signer)
        MoveLoc s; LdU64 5; PackClosure add 1; PackClosure twice 1; Pack Held; MoveTo Held; Ret
    view fun load(x: u64): (u64)
        MoveLoc x; {AT_HOME}; ImmBorrowGlobal Held; ImmBorrowField Held.f; ReadRef
        CallClosure {STEP}; Ret
    view fun generic(v: vector<u16>): (u64)
        MoveLoc v; PackClosure count<u16> 1; LdU64 0; Call twice; Ret
    view fun of_native(x: u16): (vector<u8>)
        ImmBorrowLoc x; PackClosure bcs::to_bytes<u16> 0; CallClosure fn(&u16)(vector<u8>); Ret
    fun bump(by: u64, x: &mut u64, times: u64)
        CopyLoc x; ReadRef; MoveLoc by; MoveLoc times; Mul; Add; MoveLoc x; WriteRef; Ret
    view fun around(x: u64): (u64)
        MutBorrowLoc x; LdU64 3; LdU64 10; PackClosure bump 0b101; CallClosure fn(&mut u64)()
        MoveLoc x; Ret
    view fun deep(n: u64): (bool)
        let f: {STEP}
        LdU64 1; PackClosure add 1; StLoc f
        top: CopyLoc n; LdU64 0; Eq; BrTrue end
        MoveLoc f; PackClosure twice 1; StLoc f; MoveLoc n; LdU64 1; Sub; StLoc n; Branch top
        end: LdTrue; Ret
"""


@pytest.fixture(params=["", "blocks"])
def skipped(request):
    return request.param


@pytest.mark.parametrize(
    ("target", "caller", "place"),
    [
        ("idle", "relay::call", None),
        ("touch", "relay::call", "::m::touch (on instruction Exists("),
        ("idle", "relay::locked", "in script at code offset 0"),
        ("strict", "relay::call", "in script at code offset 0"),
        # A lock bars only calls from another module, but any function value counts as entering.
        ("idle", "locked_here", None),
        ("strict", "here", None),
        ("touch", "here", "::m::touch (on instruction Exists("),
    ],
)
def test_entering_again_through_a_function_value(target, caller, place, skipped):
    text = REENTRY.replace("{}", target, 1).replace("{}", caller)
    outcome = chain_of(text, skipped).submit("a", "home::m::f").outcome
    assert outcome.name == (place and REFUSED)
    assert (place or "success") in outcome.vm_status


@pytest.mark.parametrize(
    ("module", "name", "place"),
    [
        (b"hooks", b"idle", None),
        (b"hooks", b"back", "in script at code offset 0"),
        (b"hooks", b"other", "dispatchable_derived_supply at code offset 0"),
        (b"shared", b"idle", "dispatchable_derived_supply at code offset 0"),
    ],
)
def test_a_dispatch_locks_the_modules_beneath_it(module, name, place, skipped):
    outcome = chain_of(DISPATCH, skipped).submit("a", "home::shared::f", module, name).outcome
    assert outcome.name == (place and REFUSED)
    assert (place or "success") in outcome.vm_status


def test_generic_native_and_mutating_function_values(skipped):
    chain = chain_of(CLOSURES, skipped)
    assert chain.view("home::m::generic", [7, 8, 9]) == 4
    assert chain.view("home::m::of_native", 0x102) == b"\2\1"
    assert chain.view("home::m::around", 1) == 31


def test_a_captured_value_nests_at_most_128_deep():
    """`deep(n)` has n + 2 levels. The real VM makes 129, and not 130: see test_corners.py."""
    chain = chain_of(CLOSURES)
    ends = [ending(chain.run_view("home::m::deep", n)) for n in (127, 128)]
    assert ends == [[True], "VM_MAX_VALUE_DEPTH_REACHED"]


@pytest.mark.parametrize(
    ("left", "right", "order"),
    [
        ("LdU64 1; PackClosure add 1", "LdU64 1; PackClosure add 1", "Equal"),
        ("LdU64 2; PackClosure add 1", "LdU64 1; PackClosure add 1", "Greater"),
        ("LdU64 2; PackClosure add 1", "LdU64 1; PackClosure add 2", "Less"),
        ("LdU64 2; PackClosure add 2", "LdU64 1; PackClosure sub 1", "Less"),
        (
            "VecPack u64 0; PackClosure count<u64> 1",
            "VecPack u16 0; PackClosure count<u16> 1",
            "Less",
        ),
    ],
)
def test_function_values_compare_by_name_types_mask_and_captures(left, right, order):
    chain = chain_of(f"""{CLOSURES}
        view fun order(): (cmp::Ordering, bool)
            let a: {STEP}, b: {STEP}
            {left}; StLoc a; {right}; StLoc b
            ImmBorrowLoc a; ImmBorrowLoc b; Call cmp::compare<{STEP}>; MoveLoc a; MoveLoc b; Eq; Ret
    """)
    assert chain.run_view("home::m::order").values == [{"__variant__": order}, order == "Equal"]


def test_a_stored_function_value_runs_the_code_that_is_in_force(skipped):
    chain = chain_of(CLOSURES, skipped)
    chain.submit("home", "home::m::store").check()
    assert chain.view("home::m::load", 2) == 12
    (upgraded,) = modules(CLOSURES.replace("MoveLoc b; Add", "MoveLoc b; Mul"))
    with chain.snapshot():
        chain.state.put(StateKey.module(chain.address("home"), "m"), Stored(upgraded))
        assert chain.view("home::m::load", 2) == 50
    assert chain.view("home::m::load", 2) == 12
    captured = chain.resource("home", "home::m::Held")["f"]["__captured__"]
    assert captured == [{"__fun_name__": f"{HOME}::m::add", "__mask__": "1", "__captured__": ["5"]}]
