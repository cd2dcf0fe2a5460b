"""Functions of any visibility are called outside a transaction, or replaced."""

import pydoc

import pytest

from move_emu import Chain, Failure, InputError, UnsupportedError
from move_emu.profiles import profile

APT = "<0x1::aptos_coin::AptosCoin>"


def notes(receipt):
    return [event.data["value"] for event in receipt.events_named("Note")]


def test_a_private_function_gives_its_results(lab):
    assert lab.closures.affine.call(2, 3, b=4) == 10
    assert lab.values.both.call({"x": 1, "y": 2}) == (1, 2)
    assert lab.values.pick["u8"].call(False, 1, 2) == 2
    assert lab.note.note["u8"].call(7) is None
    assert "closures.affine.call(a: u64, x: u64, b: u64): u64" in pydoc.render_doc(lab)
    assert not [name for name in dir(lab.closures) if "lambda" in name]


def test_a_call_is_no_transaction(chain, lab):
    before = chain.version, chain.balance("ace"), chain.sequence_number("ace")
    sent = lab.storage.cell["u8"].simulate("ace", 0, b"abc")
    receipt = lab.storage.cell["u8"].run_call("ace", 0, b"abc")
    assert (sent.is_transaction, receipt.is_transaction) == (True, False)
    assert "no transaction" in repr(receipt)
    assert (chain.version, chain.balance("ace"), chain.sequence_number("ace")) == before
    assert (receipt.gas.intrinsic, receipt.fee, receipt.net_cost) == (0, 0, 0)
    assert [write.op for write in receipt.writes] == ["create"]
    assert receipt.gas.storage_fee == receipt.writes[0].fee > 0
    assert profile(receipt).total == receipt.gas.total


def test_code_costs_what_it_does_in_a_transaction(lab):
    lab.limits.spin("ace", 0)  # A first transaction also creates its sender's account.
    assert lab.limits.spin.run_call(50).gas.code == lab.limits.spin.simulate("ace", 50).gas.code


def test_changes_are_kept_or_not(chain, lab):
    cell, name = lab.storage.cell["u8"], "lab::storage::Cell<u8>"
    cell.call("bee", 0, b"a", commit=False)
    assert chain.resource("bee", name) is None
    cell.call("bee", 0, b"a")
    with pytest.raises(Failure, match=r"storage\.move:\d+") as failure:
        cell.call("bee", 7, b"b")
    assert failure.value.outcome.code == 7
    assert chain.resource("bee", name)["bytes"] == b"a"
    assert lab.limits.spin.run_call(10**6, max_gas=10).outcome.status == "OutOfGas"


@pytest.mark.parametrize("engine", ["ports", "bytecode"])
def test_a_coin_passes_from_call_to_call(chain, engine):
    chain = Chain() if engine == "ports" else chain
    held = chain.balance(chain.fund("ace", 100))
    coin = chain.call(f"0x1::coin::withdraw{APT}", "ace", 5)
    chain.call(f"0x1::coin::extract{APT}", coin, 1, commit=False)
    part = chain.call(f"0x1::coin::extract{APT}", coin, 2)
    assert (coin, part) == ({"value": 3}, {"value": 2})
    chain.call(f"0x1::coin::deposit{APT}", chain.account("bee"), coin)
    assert (chain.balance("ace"), chain.balance("bee")) == (held - 5, 3)


def test_refs_signers_and_hot_potatoes_pass_too(chain):
    objects, assets = (getattr(chain.package("0x1"), name) for name in ("object", "fungible_asset"))
    made = objects.create_sticky_object.call("ace")
    stores = "0x1::primary_fungible_store"
    chain.call(
        f"{stores}::create_primary_store_enabled_fungible_asset", made, None, "G", "G", 2, "", ""
    )
    gold = objects.generate_signer.call(made)
    assert chain.call("0x1::signer::address_of", gold) == gold == made["self"]
    minted = assets.mint.call(assets.generate_mint_ref.call(made), 70)
    chain.call(f"{stores}::deposit", "ace", minted)
    assert chain.balance("ace", gold) == 70


def test_a_mutable_argument_shows_what_it_became(chain, lab):
    assert lab.values.bump.run_call(1, by=2).changed == {"n": 3}
    numbers = [1, 2, 3]
    chain.call("0x1::vector::reverse<u64>", numbers)
    assert numbers == [3, 2, 1]


def test_a_function_value_passes_back(chain, lab):
    lab.closures.save("ace", 3, 1)
    step = chain.resource("ace", "lab::closures::Saved")["step"]
    assert lab.closures.twice["u64"].call(step, 1) == 13
    with pytest.raises(InputError, match="unless Move returned it"):
        lab.closures.twice["u64"].call(dict(step), 1)


def test_each_call_makes_new_tables_even_after_saving(chain, tmp_path):
    def new(on):
        return on.call("0x1::table::new<u8, u8>")["handle"]

    handles = [new(chain), new(chain)]
    chain.save(tmp_path / "state.json")
    with chain.snapshot():
        handles.append(new(chain))
    assert len(set(handles)) == 3
    assert new(Chain.load(tmp_path / "state.json")) == new(chain) == handles[-1]


@pytest.mark.parametrize(
    ("slip", "problem"),
    [
        (lambda lab: lab.closures.affine(1, 2, 3), r"Write affine\.call\(a: u64"),
        (lambda lab: lab.closures.affine.submit("ace", 1, 2, 3), "not an entry function"),
        (lambda lab: lab.closures.affine.call(1, 2), "takes 3 arguments"),
        (lambda lab: lab.closures.affine.call(1, 2, 3, comit=False), "Did you mean commit"),
        (lambda lab: lab.closures.first.call(1, 2), "give its type arguments"),
        (lambda lab: lab.closures.first["u8", "u8"].call(1, 2), "takes 1 type arguments"),
        (lambda lab: lab.closures.save.call(5, 1, 1), "argument owner"),
        (lambda lab: lab.values.both.call({"x": 1}), "with the fields x, y"),
        (lambda lab: lab.script.split.call(), "only a transaction"),
    ],
)
def test_a_slip_is_named(lab, slip, problem):
    with pytest.raises(InputError, match=problem):
        slip(lab)


def test_a_replacement_reaches_callers_that_had_inlined_it(chain, lab):
    def bumped():
        return lab.values.references("ace", True, 1, 2)

    real = bumped()
    with chain.snapshot():
        chain.replace(lab.values.bump, 777)
        receipt = bumped()
        assert notes(receipt)[0] == [1, 1, 2, 779] != notes(real)[0]
        assert "values::bump was replaced" in receipt.caveat
        assert lab.limits.spin("ace", 1).caveat == real.caveat
    # A profile runs it again, as the scene then was.
    assert profile(receipt).tree.total == receipt.gas.total
    assert (notes(bumped()), bumped().caveat) == (notes(real), real.caveat)


def test_a_replacement_may_be_for_some_arguments_or_types(chain, lab):
    first = lab.closures.first
    chain.replace(first["u8"], 9, when=[1, 2])
    assert [first["u8"].call(1, 2), first["u8"].call(1, 3), first["u64"].call(1, 2)] == [9, 1, 1]
    chain.replace(first["u8"], 8)
    assert [first["u8"].call(1, 2), first["u8"].call(1, 3)] == [9, 8]
    chain.restore(first)
    assert first["u8"].call(1, 2) == 1
    with pytest.raises(InputError, match="has not been replaced"):
        chain.restore(first)


def test_natives_references_and_function_values_are_replaced(chain, lab):
    chain.replace("0x1::hash::sha3_256", b"same")
    chain.replace("0x1::coin::decimals", 3)
    chain.replace(lab.values.both, 5, 6)
    chain.replace(lab.closures.double, 99)
    assert b"same" in notes(lab.natives.hashes.run_call(b"text"))[0]
    assert chain.view(f"0x1::coin::decimals{APT}") == 3
    assert lab.values.both.call({"x": 1, "y": 2}) == (5, 6)
    lab.closures.save("ace", 2, 0)
    assert notes(lab.closures.run("ace", "ace")) == [99]


def test_a_saved_state_keeps_its_replacements(chain, lab, tmp_path):
    chain.replace(lab.closures.double, 99, when=[1])
    chain.save(tmp_path / "state.json")
    loaded = Chain.load(tmp_path / "state.json")
    assert [loaded.call("lab::closures::double", n) for n in (1, 2)] == [99, 4]


def test_a_bad_replacement_is_refused(chain, lab):
    for results, problem in (((), "has 1 results"), ((-1,), "must be from 0")):
        with pytest.raises(InputError, match=problem):
            chain.replace(lab.closures.double, *results)
    with pytest.raises(InputError, match="Did you mean double"):
        chain.replace("lab::closures::doubel", 1)
    with pytest.raises(UnsupportedError, match="needs bytecode"):
        Chain().replace("0x1::timestamp::now_seconds", 1)
