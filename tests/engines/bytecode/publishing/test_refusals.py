"""Each of the VM's rules for a bundle.

The real VM of June 2026 gave these statuses, but for the last three tests, whose rules are newer.
"""

import pytest
from feature_flags import switch
from publishers import ABORT, ACE, BANK, BEE, SHOP, TILL, extern, module, publish, status

from move_emu.chain import compiled as compiled_code
from move_emu.engines.bytecode import read_module
from move_emu.move import bcs
from move_emu.vm.features import Feature
from move_emu.vm.keys import Stored
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.timed_features import CHAIN_ID

MISMATCH, BAD_EVENT = "CONSTRAINT_NOT_SATISFIED", "EVENT_METADATA_VALIDATION_ERROR"
INCOMPATIBLE = "BACKWARD_INCOMPATIBLE_MODULE_UPDATE"
NEEDS_BANK = [(BEE, "Shop")]
ERRORS, ATTRIBUTES = "metadata aptos::metadata_v0", "metadata aptos::metadata_v1"
F, FRIENDLY = "public fun f()", "friend fun f()"
S, G = "struct S has drop {value: u64}", "struct G {value: u64}"
E, RESOURCE = "struct E has drop store {value: u64}", "struct S has key {value: u64}"
IN_OBJECTS, LONG = "member(0x1::object::ObjectGroup)", "S" * 255


def calling(function, operands=""):
    return f"public fun call(); {ABORT}; {operands}; Call {function}; Ret"


OPEN = calling("bank::open<u8>", "LdU8 1")


def compiled(unstable):
    value = bytes([unstable]) + bcs.blob(b"2.0") * 2
    return f"metadata compilation_metadata 0x{value.hex()}"


ALONE = {
    "native function": (module("public native fun f()"), "USER_DEFINED_NATIVE_NOT_ALLOWED"),
    "native struct": (module("native struct S"), "MISSING_DEPENDENCY"),
    "outside friend": (module(f"friend {ACE}::till"), "FRIEND_NOT_FOUND_IN_MODULE_BUNDLE"),
    "another's address": (module(id_=BANK), "MODULE_ADDRESS_DOES_NOT_MATCH_SENDER"),
    "unknown key": (module("metadata note 0x"), MISMATCH),
    "two keys": (module(f"{ATTRIBUTES} 0x000000", f"{ERRORS} 0x00"), MISMATCH),
    "two compilers": (module(compiled(0), compiled(1)), MISMATCH),
    "unreadable metadata": (module(f"{ERRORS} 0x01"), MISMATCH),
    "unsorted errors": (module(f"{ERRORS} 0x02{'00' * 20}"), MISMATCH),
    "unstable, off mainnet": (module(compiled(1)), None),
    "view": (module(f"view {F}: (u8)"), None),
    "view of nothing": (module(f"view {F}"), MISMATCH),
    "missing view": (module(f"extern view {F}"), MISMATCH),
    "random": (module("randomness entry fun f()"), None),
    "public random": (module("randomness public entry fun f()"), MISMATCH),
    "function as event": (module(f"event {F}"), MISMATCH),
    "struct as view": (module("view struct S {value: u64}"), MISMATCH),
    "group": (module(f"group(global) {G}"), None),
    "able group": (module("group(global) struct G has drop {value: u64}"), MISMATCH),
    "unknown scope": (module(f"group(module) {G}"), MISMATCH),
    "group twice": (module(f"group(global) group(global) {G}"), MISMATCH),
    "member": (module(f"{IN_OBJECTS} {RESOURCE}"), None),
    "keyless member": (module(f"{IN_OBJECTS} struct S {{value: u64}}"), MISMATCH),
    "member of no group": (module(f"member(0x1::object::ObjectCore) {RESOURCE}"), MISMATCH),
    "member of no module": (module(f"member(0x99::a::G) {RESOURCE}"), "LINKER_ERROR"),
    "event": (module(f"event {E}", calling("event::emit<E>", "LdU64 1; Pack E")), None),
    "unmarked event": (module(E, calling("event::emit<E>")), BAD_EVENT),
    "number as event": (module(calling("event::emit<u8>")), BAD_EVENT),
    "event twice": (module(f"event event {E}"), BAD_EVENT),
    "missing module": (module(calling("bank::f"), extern(BANK, F)), "LINKER_ERROR"),
    "too complex": (
        module(
            f"struct {LONG} {{value: u64}}",
            f"public fun f({', '.join(f'a{number}: {LONG}' for number in range(100))})",
        ),
        "PROGRAM_TOO_COMPLEX",
    ),
}


@pytest.mark.parametrize(("code", "expected"), ALONE.values(), ids=ALONE)
def test_a_module_alone(chain, code, expected):
    assert status(chain, code) == expected
    assert bool(chain.program.module_at(ACE, "shop")) == (expected is None)


@pytest.mark.parametrize(
    "heading",
    [
        "friend fun init_module(s: &signer)",
        "fun init_module()",
        "fun init_module(s: u8)",
        "fun init_module(s: &signer): (u8)",
        "fun init_module<1>(s: &signer)",
    ],
)
def test_init_module_has_one_form(chain, heading):
    assert status(chain, module(heading)) == "INVALID_INIT_MODULE"
    assert status(chain, module("fun init_module(s: &signer)")) == 9


def test_the_metadata_lists_the_modules_and_what_they_use(chain):
    assert status(chain, module(), listed=["shop", "till"]) == MISMATCH
    assert status(chain, module(), module(id_=TILL), listed=["shop"]) == MISMATCH
    publish(chain, module(F, id_=BANK), sender=BEE).check()
    user = module(calling("bank::f"), extern(BANK, F))
    assert status(chain, user) == MISMATCH
    assert status(chain, user, needs=NEEDS_BANK) is None


def test_the_chain_decides_which_code_it_takes(chain):
    switch(chain, off=[Feature.VM_BINARY_FORMAT_V10])
    assert status(chain, module(version=10)) == "CODE_DESERIALIZATION_ERROR"
    chain.state.put(CHAIN_ID, Stored(b"\1"))
    assert status(chain, module(compiled(1))) == "UNSTABLE_BYTECODE_REJECTED"
    assert status(chain, module(compiled(0))) is None


@pytest.mark.parametrize(
    ("use", "declared", "expected"),
    [
        (OPEN, "fun open<copy>(x: u8)", None),
        (OPEN, "persistent fun open<copy+drop>(x: u8)", None),
        (OPEN, "fun open<1>(x: u8)", "TYPE_MISMATCH"),
        (calling("bank::open<u8>", "LdU64 1"), "fun open<copy>(x: u64)", "TYPE_MISMATCH"),
        (calling("bank::locked"), "persistent fun locked()", "LINKER_ERROR"),
        (calling("bank::friendly"), "fun friendly()", "LOOKUP_FAILED"),
        (calling("bank::absent"), "fun absent()", "LOOKUP_FAILED"),
        ("use bank::Note", "struct Note<copy> has drop", None),
        ("use bank::Note", "struct Note<copy> has key", "TYPE_MISMATCH"),
        ("use bank::Note", "struct Note<1> has drop", "TYPE_MISMATCH"),
        ("use bank::Note", "struct Note<phantom copy> has drop", "TYPE_MISMATCH"),
        ("use bank::Absent", "struct Absent", "LOOKUP_FAILED"),
    ],
)
def test_linking(chain, use, declared, expected):
    bank = module(
        "struct Note<copy> has drop store {value: u64}",
        "public fun open<copy>(x: u8)",
        "public module_lock fun locked()",
        "friend fun friendly()",
        id_=BANK,
    )
    publish(chain, bank, sender=BEE).check()
    assert status(chain, module(use, extern(BANK, declared)), needs=NEEDS_BANK) == expected


def test_a_bundle_may_have_friends_and_cycles(chain):
    def half(id_, other):
        friend, call = f"friend {ACE}::{other[1]}", calling(f"{other[1]}::f")
        return module(friend, FRIENDLY, call, extern(other, F), id_=id_)

    assert status(chain, half(SHOP, TILL), half(TILL, SHOP)) is None


@pytest.mark.parametrize(
    ("scope", "near", "far"),
    [("global", None, None), ("address", None, MISMATCH), ("module_", MISMATCH, MISMATCH)],
)
def test_a_group_takes_members_within_its_scope(chain, scope, near, far):
    group, member = module(f"group({scope}) {G}"), f"member({ACE}::shop::G) {RESOURCE}"
    publish(chain, group).check()
    assert status(chain, module(member, id_=BANK), sender=BEE) == far
    assert status(chain, group, module(member, id_=TILL)) == near


ENUM, GENERIC = "enum S {A {}, B {}}", "struct S<phantom copy> has drop {value: u64}"
UPGRADES = {
    "struct removed": (S, "", INCOMPATIBLE),
    "field renamed": (S, "struct S has drop {other: u64}", INCOMPATIBLE),
    "struct to enum": ("struct S {value: u64}", ENUM, INCOMPATIBLE),
    "variants swapped": (ENUM, "enum S {B {}, A {}}", INCOMPATIBLE),
    "constraint dropped": (GENERIC, "struct S<phantom> has drop {value: u64}", None),
    "phantom dropped": (GENERIC, "struct S<1> has drop {value: u64}", INCOMPATIBLE),
    "parameter dropped": (GENERIC, S, INCOMPATIBLE),
    "made private": (F, "fun f()", INCOMPATIBLE),
    "result added": (F, f"{F}: (u8)", INCOMPATIBLE),
    "constraint added": ("public fun f<1>()", "public fun f<key>()", INCOMPATIBLE),
    "private removed": ("fun f()", "", None),
    "friend removed": (FRIENDLY, "", None),
    "private entry removed": ("entry fun f()", "", INCOMPATIBLE),
    "friend entry removed": ("friend entry fun f()", "", INCOMPATIBLE),
    "persistent removed": ("persistent fun f()", "", INCOMPATIBLE),
    "no longer persistent": (f"persistent {F}", F, INCOMPATIBLE),
    "no longer locked": (f"module_lock {F}", F, None),
    "no longer an event": (f"event {S}", S, BAD_EVENT),
    "now an event": (S, f"event {S}", None),
    "left its group": (f"{IN_OBJECTS} {RESOURCE}", RESOURCE, MISMATCH),
    "joined a group": (RESOURCE, f"{IN_OBJECTS} {RESOURCE}", MISMATCH),
    "now a group": (G, f"group(global) {G}", MISMATCH),
    "no longer a group": (f"group(global) {G}", G, MISMATCH),
    "scope widened": (f"group(address) {G}", f"group(global) {G}", None),
    "scope narrowed": (f"group(address) {G}", f"group(module_) {G}", MISMATCH),
}


@pytest.mark.parametrize(("old", "new", "expected"), UPGRADES.values(), ids=UPGRADES)
def test_an_upgrade(chain, old, new, expected):
    old, new = module(old), module(new)
    publish(chain, old).check()
    assert status(chain, new) == expected
    assert chain.program.module_at(ACE, "shop").bytecode == (old if expected else new)


def test_friends_stay_unless_they_count_as_private(chain):
    switch(chain, off=[Feature.TREAT_FRIEND_AS_PRIVATE])
    till, friend = module(id_=TILL), f"friend {ACE}::till"
    publish(chain, module(FRIENDLY, friend), till).check()
    assert status(chain, module(FRIENDLY), till) == INCOMPATIBLE
    assert status(chain, module(friend), till) == INCOMPATIBLE


def test_an_old_binary_format_cannot_be_published(chain):
    refused = publish(chain, module(F, version=7))
    assert (refused.outcome.code, refused.exact) == (MISMATCH, False)
    assert "publishes none below 8" in refused.outcome.detail
    assert publish(chain, module(F, version=8)).check().exact


def test_a_flag_lets_a_friend_entry_function_become_private(chain):
    publish(chain, module("friend entry fun f()")).check()
    assert status(chain, module("entry fun f()")) == INCOMPATIBLE
    switch(chain, [Feature.ALLOW_FRIEND_ENTRY_VISIBILITY_DOWNGRADE])
    assert status(chain, module("fun f()")) == INCOMPATIBLE
    assert status(chain, module("entry fun f()")) is None


def test_no_function_value_may_initialize_a_module(chain):
    init = FRAMEWORK, "init"
    declared = "public fun internal_maybe_initialize(once: bool)"
    compiled_code.install(chain.state, [read_module(module(declared, id_=init), "init")])
    packing = "public fun f(); PackClosure init::internal_maybe_initialize 0; Pop; Ret"
    code = module(packing, extern(init, declared))
    assert status(chain, code) == "CLOSURE_OVER_RESTRICTED_FUNCTION"
