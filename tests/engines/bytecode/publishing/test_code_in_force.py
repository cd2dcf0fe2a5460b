"""Which code runs, and what stored values hold, as publications succeed, fail and are undone."""

import pytest
from assembling import ABORT, Function, Struct, assemble, attributes, package_metadata
from publishers import ACE, BANK, BEE, SHOP, SIGNER, TILL, publication, publish

from move_emu.engines.bytecode.binary.definitions import PRIVATE, PUBLIC, FunctionHandle
from move_emu.engines.bytecode.binary.metadata import GROUP, GROUP_MEMBER, VIEW
from move_emu.engines.bytecode.binary.tokens import DROP, FRAMEWORK, KEY
from move_emu.errors import InputError
from move_emu.formats import node_json
from move_emu.gas import pricing

VERSION, MODE = f"{ACE}::shop::version", f"{ACE}::shop::Mode"
CODE = ("vector", "u8"), ("vector", ("vector", "u8"))
PUBLISH = FunctionHandle((FRAMEWORK, "code"), "publish_package_txn", (SIGNER, *CODE), (), ())
SET = FunctionHandle(SHOP, "set", ("address",), (), ())


def shop(version):
    """It has `version` variants of `Mode`, and `set` stores the last."""
    variants = {f"V{number + 1}": {"count": "u64"} for number in range(version)}
    made = ("LdU64", 10 * version), ("PackVariant", "Mode", version - 1)
    store = ("MoveLoc", 0), *made, ("MoveTo", "Mode"), ("Ret",)
    assign = *made, ("MoveLoc", 0), ("MutBorrowGlobal", "Mode"), ("WriteRef",), ("Ret",)
    count = ("MoveLoc", 0), ("MutBorrowGlobal", "Tally"), ("MutBorrowField", "Tally", 0)
    upgrade = (
        *(("CopyLoc", 0), ("LdU64", 5), ("Pack", "Tally"), ("MoveTo", "Tally")),
        *(("MoveLoc", 0), ("MoveLoc", 1), ("MoveLoc", 2), ("Call", PUBLISH), ("Ret",)),
    )
    return assemble(
        SHOP,
        Struct("Mode", KEY | DROP, variants=variants),
        Struct("Tally", KEY),
        Function("init_module", PRIVATE, parameters=(SIGNER,), code=store),
        Function("set", PUBLIC, True, ("address",), code=assign),
        Function("version", results=("u64",), code=(("LdU64", version), ("Ret",))),
        Function(
            "tally", PUBLIC, False, ("address",), ("u64",), code=(*count, ("ReadRef",), ("Ret",))
        ),
        Function("upgrade", PUBLIC, True, (SIGNER, *CODE), code=upgrade),
        metadata=[attributes(functions=[("version", VIEW)])],
    )


def till(*code):
    address_of = FunctionHandle((FRAMEWORK, "signer"), "address_of", (SIGNER,), ("address",), ())
    start = ("CopyLoc", 0), ("Call", address_of)
    initializer = Function("init_module", PRIVATE, parameters=(SIGNER,), code=(*start, *code))
    return assemble(TILL, Struct("Seen", KEY), initializer)


def mode(chain):
    return tuple(chain.resource(ACE, MODE).values())


def test_an_upgrade_keeps_stored_values_and_a_revert_takes_it_back(chain):
    publish(chain, shop(1)).check()
    chain.submit(ACE, f"{ACE}::shop::set", ACE).check()
    with chain.snapshot():
        publish(chain, shop(2)).check()
        assert (chain.view(VERSION), mode(chain)) == (2, ("V1", 10))
        chain.submit(ACE, f"{ACE}::shop::set", ACE).check()
        assert mode(chain) == ("V2", 20)
    assert (chain.view(VERSION), mode(chain)) == (1, ("V1", 10))
    chain.submit(ACE, f"{ACE}::shop::set", ACE).check()
    assert mode(chain) == ("V1", 10)


def test_a_simulation_shows_its_writes_and_leaves_nothing(chain):
    simulated = chain.execute(publication(chain, shop(1)), commit=False).check()
    stored = [change.get("data") for change in node_json.transaction(simulated, True)["changes"]]
    assert {"type": MODE, "data": {"__variant__": "V1", "count": "10"}} in stored
    with pytest.raises(InputError, match="there is no module"):
        chain.view(VERSION)
    assert publish(chain, shop(1)).gas == simulated.gas


@pytest.mark.parametrize("ending", [(("Ret",),), ABORT])
def test_init_module_runs_the_new_code_and_may_undo_it(chain, ending):
    publish(chain, shop(1)).check()
    assert chain.view(VERSION) == 1
    receipt = publish(chain, shop(2), till(("Call", SET), *ending))
    expected = (1, ("V1", 10), 9) if ending == ABORT else (2, ("V2", 20), None)
    assert (chain.view(VERSION), mode(chain), receipt.outcome.code) == expected

    chain.submit(ACE, f"{ACE}::shop::set", ACE).check()
    steps = receipt.trace.steps()
    ran = {(str(each.module), function.handle.name) for function, each in steps.functions.items()}
    assert {(f"{ACE}::till", "init_module"), (f"{ACE}::shop", "set")} <= ran
    assert total(steps.tree) == receipt.gas.code + receipt.gas.dependencies


def total(node):
    return node.gas + sum(map(total, node.children))


def test_new_code_sees_what_the_old_wrote_in_the_same_transaction(chain):
    publish(chain, shop(1)).check()
    tally = FunctionHandle(SHOP, "tally", ("address",), ("u64",), ())
    metadata = package_metadata("Shop", ["shop", "till"], [(FRAMEWORK, "AptosFramework")])
    modules = [shop(2), till(("Call", tally), ("Abort",))]
    assert chain.submit(ACE, f"{ACE}::shop::upgrade", metadata, modules).outcome.code == 5
    assert chain.resource(ACE, f"{ACE}::shop::Tally") is None
    chain.submit(
        ACE, f"{ACE}::shop::upgrade", metadata, [shop(2), till(("Pop",), ("Ret",))]
    ).check()
    assert chain.resource(ACE, f"{ACE}::shop::Tally") == {"value": 5}


def test_dependencies_are_charged_old_then_new_then_used_then_groups(chain):
    vault = BEE, "vault"
    bank = assemble(BANK, Function("f"))
    group = assemble(vault, Struct("G"), metadata=[attributes([("G", GROUP, "global")])])
    publish(chain, bank, group, sender=BEE).check()
    old, call = assemble(SHOP), ("Call", FunctionHandle(BANK, "f", (), (), ()))
    member = attributes([("S", GROUP_MEMBER, f"{BEE}::vault::G")])
    new = assemble(SHOP, Struct("S", KEY), Function("f", code=(call, ("Ret",))), metadata=[member])
    publish(chain, old).check()
    receipt = publish(chain, new, needs=[(BEE, "Shop")]).check()
    sizes = [len(code) for code in (old, new, bank, group)]
    assert [n.size for n in receipt.call_tree().children if n.kind == "dependency"] == sizes
    charged = sum(pricing.dependency_gas(chain.schedule, size) for size in sizes)
    assert receipt.gas.dependencies == charged
