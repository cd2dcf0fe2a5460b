"""Each of the VM's rules for a bundle, with the status that its source gives."""

import pytest
from assembling import ABORT, Function, Struct, assemble, attributes
from publishers import ACE, BANK, BEE, SHOP, SIGNER, TILL, own, publish, status

from move_emu.engines.bytecode.binary.definitions import (
    FRIEND,
    MODULE_LOCK,
    PERSISTENT,
    PRIVATE,
    FunctionHandle,
    StructHandle,
)
from move_emu.engines.bytecode.binary.metadata import (
    ERRORS_KEY,
    EVENT,
    GROUP,
    GROUP_MEMBER,
    RANDOMNESS,
    VIEW,
)
from move_emu.engines.bytecode.binary.tokens import COPY, DROP, FRAMEWORK, KEY, STORE
from move_emu.engines.bytecode.runtime.features import FEATURES, Feature
from move_emu.move import bcs
from move_emu.vm.keys import Stored
from move_emu.vm.timed_features import CHAIN_ID

MISMATCH, BAD_EVENT = "CONSTRAINT_NOT_SATISFIED", "EVENT_METADATA_VALIDATION_ERROR"
INCOMPATIBLE = "BACKWARD_INCOMPATIBLE_MODULE_UPDATE"
EMIT = FunctionHandle((FRAMEWORK, "event"), "emit", (("parameter", 0),), (), (DROP | STORE,))
OBJECTS = "0x1::object::ObjectGroup"
NEEDS_BANK = [(BEE, "Shop")]
KEPT, LOCKED = ((PERSISTENT, 0),), ((MODULE_LOCK, 0),)


def shop(*members, structs=(), functions=(), module=SHOP, **more):
    more.setdefault("metadata", [attributes(structs, functions)])
    return assemble(module, *members, **more)


def calling(handle, *types):
    call = ("CallGeneric", handle, types) if types else ("Call", handle)
    return Function("call", code=(*ABORT, call, ("Ret",)))


def compiled(unstable):
    return b"compilation_metadata", bytes([unstable]) + bcs.blob(b"2.0") * 2


def turn_off(chain, *features):
    bits = bcs.Reader(chain.state.get(FEATURES).value).blob()
    left = int.from_bytes(bits, "little") & ~sum(1 << feature for feature in features)
    chain.state.put(FEATURES, Stored(bcs.blob(left.to_bytes(len(bits), "little"))))


ALONE = {
    "native function": (shop(Function("f", code=())), "USER_DEFINED_NATIVE_NOT_ALLOWED"),
    "native struct": (shop(Struct("S", fields={})), "MISSING_DEPENDENCY"),
    "outside friend": (shop(friends=[TILL]), "FRIEND_NOT_FOUND_IN_MODULE_BUNDLE"),
    "another's address": (shop(module=BANK), "MODULE_ADDRESS_DOES_NOT_MATCH_SENDER"),
    "unknown key": (shop(metadata=[(b"note", b"")]), MISMATCH),
    "two keys": (shop(metadata=[attributes(), (ERRORS_KEY, b"\0")]), MISMATCH),
    "two compilers": (shop(metadata=[compiled(0), compiled(1)]), MISMATCH),
    "unreadable metadata": (shop(metadata=[(ERRORS_KEY, b"\1")]), MISMATCH),
    "unsorted errors": (shop(metadata=[(ERRORS_KEY, b"\2" + bytes(20))]), MISMATCH),
    "unstable, off mainnet": (shop(metadata=[compiled(1)]), None),
    "view": (shop(Function("f", results=("u8",)), functions=[("f", VIEW)]), None),
    "view of nothing": (shop(Function("f"), functions=[("f", VIEW)]), MISMATCH),
    "missing view": (shop(functions=[("f", VIEW)]), MISMATCH),
    "random": (shop(Function("f", PRIVATE, True), functions=[("f", RANDOMNESS)]), None),
    "public random": (shop(Function("f", is_entry=True), functions=[("f", RANDOMNESS)]), MISMATCH),
    "function as event": (shop(Function("f"), functions=[("f", EVENT)]), MISMATCH),
    "struct as view": (shop(Struct("S"), structs=[("S", VIEW)]), MISMATCH),
    "group": (shop(Struct("G"), structs=[("G", GROUP, "global")]), None),
    "able group": (shop(Struct("G", DROP), structs=[("G", GROUP, "global")]), MISMATCH),
    "unknown scope": (shop(Struct("G"), structs=[("G", GROUP, "module")]), MISMATCH),
    "group twice": (shop(Struct("G"), structs=[("G", GROUP, "global")] * 2), MISMATCH),
    "member": (shop(Struct("S", KEY), structs=[("S", GROUP_MEMBER, OBJECTS)]), None),
    "keyless member": (shop(Struct("S"), structs=[("S", GROUP_MEMBER, OBJECTS)]), MISMATCH),
    "member of no group": (
        shop(Struct("S", KEY), structs=[("S", GROUP_MEMBER, "0x1::object::ObjectCore")]),
        MISMATCH,
    ),
    "member of no module": (
        shop(Struct("S", KEY), structs=[("S", GROUP_MEMBER, "0x99::a::G")]),
        "LINKER_ERROR",
    ),
    "event": (shop(Struct("E", 6), calling(EMIT, own("E")), structs=[("E", EVENT)]), None),
    "unmarked event": (shop(Struct("E", 6), calling(EMIT, own("E"))), BAD_EVENT),
    "number as event": (shop(calling(EMIT, "u8")), BAD_EVENT),
    "event twice": (shop(Struct("E", 6), structs=[("E", EVENT)] * 2), BAD_EVENT),
    "missing module": (shop(calling(FunctionHandle(BANK, "f", (), (), ()))), "LINKER_ERROR"),
    "too complex": (
        shop(Struct("S" * 255), Function("f", parameters=(own("S" * 255),) * 100)),
        "PROGRAM_TOO_COMPLEX",
    ),
}


@pytest.mark.parametrize(("code", "expected"), ALONE.values(), ids=ALONE)
def test_a_module_alone(chain, code, expected):
    assert status(chain, code) == expected
    assert bool(chain.program.module_at(ACE, "shop")) == (expected is None)


@pytest.mark.parametrize(
    "changes",
    [
        {"visibility": FRIEND},
        {"parameters": ()},
        {"parameters": ("u8",)},
        {"results": ("u8",)},
        {"type_parameters": (0,)},
    ],
)
def test_init_module_has_one_form(chain, changes):
    initializer = Function("init_module", PRIVATE, parameters=(SIGNER,))
    assert status(chain, shop(initializer._replace(**changes))) == "INVALID_INIT_MODULE"
    assert status(chain, shop(initializer)) == 9


def test_the_metadata_lists_the_modules_and_what_they_use(chain):
    assert status(chain, shop(), listed=["shop", "till"]) == MISMATCH
    assert status(chain, shop(), shop(module=TILL), listed=["shop"]) == MISMATCH
    publish(chain, shop(Function("f"), module=BANK), sender=BEE).check()
    user = shop(calling(FunctionHandle(BANK, "f", (), (), ())))
    assert status(chain, user) == MISMATCH
    assert status(chain, user, needs=NEEDS_BANK) is None


def test_the_chain_decides_which_code_it_takes(chain):
    turn_off(chain, Feature.VM_BINARY_FORMAT_V10)
    assert status(chain, shop(version=10)) == "CODE_DESERIALIZATION_ERROR"
    chain.state.put(CHAIN_ID, Stored(b"\1"))
    assert status(chain, shop(metadata=[compiled(1)])) == "UNSTABLE_BYTECODE_REJECTED"
    assert status(chain, shop(metadata=[compiled(0)])) is None


@pytest.mark.parametrize(
    ("expects", "expected"),
    [
        (FunctionHandle(BANK, "open", ("u8",), (), (COPY,)), None),
        (FunctionHandle(BANK, "open", ("u8",), (), (COPY | DROP,), KEPT), None),
        (FunctionHandle(BANK, "open", ("u8",), (), (0,)), "TYPE_MISMATCH"),
        (FunctionHandle(BANK, "open", ("u64",), (), (COPY,)), "TYPE_MISMATCH"),
        (FunctionHandle(BANK, "locked", (), (), (), KEPT), "LINKER_ERROR"),
        (FunctionHandle(BANK, "friendly", (), (), ()), "LOOKUP_FAILED"),
        (FunctionHandle(BANK, "absent", (), (), ()), "LOOKUP_FAILED"),
        (StructHandle(BANK, "Note", DROP, ((COPY, False),)), None),
        (StructHandle(BANK, "Note", KEY, ((COPY, False),)), "TYPE_MISMATCH"),
        (StructHandle(BANK, "Note", DROP, ((0, False),)), "TYPE_MISMATCH"),
        (StructHandle(BANK, "Note", DROP, ((COPY, True),)), "TYPE_MISMATCH"),
        (StructHandle(BANK, "Absent", 0, ()), "LOOKUP_FAILED"),
    ],
)
def test_linking(chain, expects, expected):
    bank = shop(
        Struct("Note", DROP | STORE, parameters=((COPY, False),)),
        Function("open", parameters=("u8",), type_parameters=(COPY,)),
        Function("locked", attributes=LOCKED),
        Function("friendly", FRIEND),
        module=BANK,
    )
    publish(chain, bank, sender=BEE).check()
    user = shop(uses=[expects]) if isinstance(expects, StructHandle) else shop(calling(expects))
    assert status(chain, user, needs=NEEDS_BANK) == expected


def test_a_bundle_may_have_friends_and_cycles(chain):
    def module(id_, other):
        call = calling(FunctionHandle(other, "f", (), (), ()))
        return shop(Function("f", FRIEND), call, module=id_, friends=[other])

    assert status(chain, module(SHOP, TILL), module(TILL, SHOP)) is None


@pytest.mark.parametrize(
    ("scope", "near", "far"),
    [("global", None, None), ("address", None, MISMATCH), ("module_", MISMATCH, MISMATCH)],
)
def test_a_group_takes_members_within_its_scope(chain, scope, near, far):
    group = shop(Struct("G"), structs=[("G", GROUP, scope)])
    member = {"structs": [("S", GROUP_MEMBER, f"{ACE}::shop::G")]}
    publish(chain, group).check()
    assert status(chain, shop(Struct("S", KEY), module=BANK, **member), sender=BEE) == far
    assert status(chain, group, shop(Struct("S", KEY), module=TILL, **member)) == near


S, F, ENUM = Struct("S", DROP), Function("f"), Struct("S", variants={"A": {}, "B": {}})
GENERIC = S._replace(parameters=((COPY, True),))
G, RESOURCE = Struct("G"), Struct("S", KEY)
MEMBER = shop(RESOURCE, structs=[("S", GROUP_MEMBER, OBJECTS)])
UPGRADES = {
    "struct removed": (shop(S), shop(), INCOMPATIBLE),
    "field renamed": (shop(S), shop(S._replace(fields={"other": "u64"})), INCOMPATIBLE),
    "struct to enum": (shop(Struct("S")), shop(ENUM), INCOMPATIBLE),
    "variants swapped": (shop(ENUM), shop(Struct("S", variants={"B": {}, "A": {}})), INCOMPATIBLE),
    "constraint dropped": (shop(GENERIC), shop(S._replace(parameters=((0, True),))), None),
    "phantom dropped": (shop(GENERIC), shop(S._replace(parameters=((0, False),))), INCOMPATIBLE),
    "parameter dropped": (shop(GENERIC), shop(S), INCOMPATIBLE),
    "made private": (shop(F), shop(Function("f", PRIVATE)), INCOMPATIBLE),
    "result added": (shop(F), shop(F._replace(results=("u8",))), INCOMPATIBLE),
    "constraint added": (
        shop(F._replace(type_parameters=(0,))),
        shop(F._replace(type_parameters=(KEY,))),
        INCOMPATIBLE,
    ),
    "private removed": (shop(Function("f", PRIVATE)), shop(), None),
    "friend removed": (shop(Function("f", FRIEND)), shop(), None),
    "private entry removed": (shop(Function("f", PRIVATE, True)), shop(), INCOMPATIBLE),
    "friend entry removed": (shop(Function("f", FRIEND, True)), shop(), INCOMPATIBLE),
    "persistent removed": (shop(Function("f", PRIVATE, attributes=KEPT)), shop(), INCOMPATIBLE),
    "no longer persistent": (shop(F._replace(attributes=KEPT)), shop(F), INCOMPATIBLE),
    "no longer locked": (shop(F._replace(attributes=LOCKED)), shop(F), None),
    "no longer an event": (shop(S, structs=[("S", EVENT)]), shop(S), BAD_EVENT),
    "now an event": (shop(S), shop(S, structs=[("S", EVENT)]), None),
    "left its group": (MEMBER, shop(RESOURCE), MISMATCH),
    "joined a group": (shop(RESOURCE), MEMBER, MISMATCH),
    "now a group": (shop(G), shop(G, structs=[("G", GROUP, "global")]), MISMATCH),
    "no longer a group": (shop(G, structs=[("G", GROUP, "global")]), shop(G), MISMATCH),
    "scope widened": (*(shop(G, structs=[("G", GROUP, s)]) for s in ("address", "global")), None),
    "scope narrowed": (
        *(shop(G, structs=[("G", GROUP, scope)]) for scope in ("address", "module_")),
        MISMATCH,
    ),
}


@pytest.mark.parametrize(("old", "new", "expected"), UPGRADES.values(), ids=UPGRADES)
def test_an_upgrade(chain, old, new, expected):
    publish(chain, old).check()
    assert status(chain, new) == expected
    assert chain.program.module_at(ACE, "shop").bytecode == (old if expected else new)


def test_friends_stay_unless_they_count_as_private(chain):
    turn_off(chain, Feature.TREAT_FRIEND_AS_PRIVATE)
    till, friendly = shop(module=TILL), Function("f", FRIEND)
    publish(chain, shop(friendly, friends=[TILL]), till).check()
    assert status(chain, shop(friendly), till) == INCOMPATIBLE
    assert status(chain, shop(friends=[TILL]), till) == INCOMPATIBLE
