"""When code is verified, what a transaction and a user then get, and what is remembered."""

import pathlib

import compiled
import pytest
from bare_chain import HOME, chain_of, ending

from move_emu import Chain
from move_emu.chain import networks, verifying
from move_emu.engines.bytecode import kept
from move_emu.engines.bytecode.verifier import passes, verdicts
from move_emu.project import code
from move_emu.vm.invocation import Invocation

EXCESS = pathlib.Path(__file__).with_name("excess")
FORGER = f"""module {HOME}::forger
    struct Coin has store {{value: u64}}
    public view fun harmless(): (u64); LdU64 1; Ret
    fun forge(coin: Coin): (Coin, Coin); CopyLoc coin; MoveLoc coin; Ret
    module {HOME}::m
    view fun f(calls: bool): (u64)
        MoveLoc calls; BrFalse alone; Call forger::harmless; Ret; alone: LdU64 0; Ret
"""
REFUSED = "UNEXPECTED_VERIFIER_ERROR"


def test_a_stored_module_is_refused_whole_and_only_when_it_is_used():
    chain = chain_of(FORGER)
    assert chain.view("home::m::f", False) == 0
    assert "forge" in chain.program.module_at(chain.address("home"), "forger").functions
    direct = chain.run_view("home::forger::harmless")
    assert ending(direct) == ending(chain.run_view("home::m::f", True)) == REFUSED
    assert direct.outcome.detail == (
        f"COPYLOC_WITHOUT_COPY_ABILITY in {HOME}::forger::forge, at offset 0, "
        f"{HOME}::forger::Coin lacks copy."
    )


def test_a_module_that_is_met_in_a_layout_is_paid_for_before_it_is_refused():
    user = """struct Purse has key {coins: vector<forger::Coin>}
        entry fun look(owner: address); MoveLoc owner; Exists Purse; Pop; Ret"""
    chain = chain_of(FORGER + user)
    receipt = chain.submit("ace", "home::m::look", "0x1")
    assert ending(receipt) == REFUSED
    free = chain_of(FORGER + user, prices={"txn.dependency_per_module": 0})
    saved = receipt.gas.execution - free.submit("ace", "home::m::look", "0x1").gas.execution
    assert saved == 2 * chain.schedule["txn.dependency_per_module"]


def test_a_verdict_is_kept_for_later_processes(tmp_path, monkeypatch):
    monkeypatch.setenv(kept.VARIABLE, str(tmp_path))
    verified, verify = [], passes.verify
    monkeypatch.setattr(passes, "verify", lambda m, *a: verified.append(m.id[1]) or verify(m, *a))

    def run():
        monkeypatch.setattr(verdicts, "_in_memory", {})
        verified.clear()
        return chain_of(FORGER).run_view("home::m::f", True).outcome, sorted(verified)

    first, names = run()
    assert (first.name, names) == (REFUSED, ["forger", "m"])
    assert run() == (first, [])
    for entry in tmp_path.rglob("verdict-*"):
        entry.write_bytes(entry.read_bytes()[:-1])
    assert run() == (first, names)


def test_a_package_that_the_compiler_made_is_refused_with_its_line():
    chain = Chain(code=[compiled.npm_code()])
    with pytest.raises(Exception, match="LOOP_MAX_DEPTH_REACHED") as refusal:
        chain.publish(EXCESS)
    assert "loops::six" in str(refusal.value)
    assert "6 loops inside each other, and the limit is 5" in str(refusal.value)
    assert "loops.move:4" in str(refusal.value)


def test_a_unit_test_may_be_past_the_chains_limits():
    chain = chain_of([module.data for module in code.modules_in(EXCESS)])
    call = Invocation(chain.tag("0xe0::loops::six"), (bytes(8),), max_gas=1000, gas_price=100)
    ends = [
        ending(chain._machine.invoke(call._replace(is_unit_test=is_test)))
        for is_test in (False, True, False)
    ]
    assert ends == [REFUSED, [], REFUSED]


@pytest.mark.parametrize("find", [compiled.npm_code, compiled.mainnet_code])
def test_released_modules_pass_under_the_strictest_limits(find):
    """So they need not be verified for a user. Every other module at hand passes too."""
    today = verifying.release_of(networks.find("testnet")).verifier_limits
    modules = code.modules_in(find())
    for module in modules:
        passes.verify(module, today._replace(structs=200, variants=64))
    digests = {module.digest[:16].hex() for module in modules}
    assert len(digests & verdicts.released()) >= 137
