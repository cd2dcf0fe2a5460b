"""Which code runs, and what stored values hold, as publications succeed, fail and are undone."""

import pytest
from publishers import (
    ABORT,
    ACE,
    BANK,
    BARE,
    BEE,
    SHOP,
    TILL,
    extern,
    module,
    package_metadata,
    publication,
    publish,
)

from move_emu.errors import InputError
from move_emu.formats import node_json
from move_emu.gas import pricing

VERSION, MODE = f"{ACE}::shop::version", f"{ACE}::shop::Mode"


def shop(version):
    """It has `version` variants of `Mode`, and `set` stores the last."""
    variants = ", ".join(f"V{number + 1} {{count: u64}}" for number in range(version))
    made = f"LdU64 {10 * version}; PackVariant Mode.V{version}"
    return module(f"""
        enum Mode has key drop {{{variants}}}
        struct Tally has key {{value: u64}}
        fun init_module(s: &signer); MoveLoc s; {made}; MoveTo Mode; Ret
        public entry fun set(at: address); {made}; MoveLoc at; MutBorrowGlobal Mode; WriteRef; Ret
        public view fun version(): (u64); LdU64 {version}; Ret
        public fun tally(at: address): (u64)
            MoveLoc at; MutBorrowGlobal Tally; MutBorrowField Tally.value; ReadRef; Ret
        public entry fun upgrade(s: &signer, package: vector<u8>, modules: vector<vector<u8>>)
            CopyLoc s; LdU64 5; Pack Tally; MoveTo Tally
            MoveLoc s; MoveLoc package; MoveLoc modules; Call code::publish_package_txn; Ret
    """)


def till(code):
    """Its `init_module` pushes the publisher's address, and goes on with `code`."""
    return module(
        BARE,
        "struct Seen has key {value: u64}",
        f"fun init_module(s: &signer); CopyLoc s; Call signer::address_of; {code}",
        extern(SHOP, "fun set(at: address); fun tally(at: address): (u64)"),
        id_=TILL,
    )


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


@pytest.mark.parametrize("ending", ["Ret", ABORT])
def test_init_module_runs_the_new_code_and_may_undo_it(chain, ending):
    publish(chain, shop(1)).check()
    assert chain.view(VERSION) == 1
    receipt = publish(chain, shop(2), till(f"Call shop::set; {ending}"))
    expected = (1, ("V1", 10), 9) if ending == ABORT else (2, ("V2", 20), None)
    assert (chain.view(VERSION), mode(chain), receipt.outcome.code) == expected

    chain.submit(ACE, f"{ACE}::shop::set", ACE).check()
    steps = receipt.record.steps()
    ran = {(str(each.module), function.handle.name) for function, each in steps.functions.items()}
    assert {(f"{ACE}::till", "init_module"), (f"{ACE}::shop", "set")} <= ran
    assert total(steps.tree) == receipt.gas.code + receipt.gas.dependencies


def total(node):
    return node.gas + sum(map(total, node.children))


def test_new_code_sees_what_the_old_wrote_in_the_same_transaction(chain):
    publish(chain, shop(1)).check()
    metadata = package_metadata(["shop", "till"])
    modules = [shop(2), till("Call shop::tally; Abort")]
    assert chain.submit(ACE, f"{ACE}::shop::upgrade", metadata, modules).outcome.code == 5
    assert chain.resource(ACE, f"{ACE}::shop::Tally") is None
    chain.submit(ACE, f"{ACE}::shop::upgrade", metadata, [shop(2), till("Pop; Ret")]).check()
    assert chain.resource(ACE, f"{ACE}::shop::Tally") == {"value": 5}


def test_dependencies_are_charged_old_then_new_then_used_then_groups(chain):
    bank = module(BARE, "public fun f()", id_=BANK)
    group = module("group(global) struct G {value: u64}", id_=(BEE, "vault"))
    publish(chain, bank, group, sender=BEE).check()
    old = module(BARE)
    new = module(
        f"member({BEE}::vault::G) struct S has key {{value: u64}}",
        "public fun f(); Call bank::f; Ret",
        extern(BANK, "fun f()"),
    )
    publish(chain, old).check()
    receipt = publish(chain, new, needs=[(BEE, "Shop")]).check()
    sizes = [len(code) for code in (old, new, bank, group)]
    assert [n.size for n in receipt.call_tree().children if n.kind == "dependency"] == sizes
    charged = sum(pricing.dependency_gas(chain.schedule, size) for size in sizes)
    assert receipt.gas.dependencies == charged
