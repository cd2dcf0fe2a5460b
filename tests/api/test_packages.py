"""The object that `publish` returns, named arguments, and scripts."""

import inspect
import pydoc

import pytest
from builds import APT
from compiled import PACKAGES

from move_emu import Chain, Failure, InputError

SPLIT = PACKAGES / "lab/build/lab/bytecode_scripts/split.mv"


@pytest.fixture
def chain(framework):
    chain = Chain()
    for who in ("ace", "bee"):
        chain.fund(who, 10**10)
    return chain


@pytest.fixture
def lab(chain):
    return chain.publish(PACKAGES / "lab")


def test_help_shows_signatures(lab):
    assert "numbers.signed(a: i64, b: i8): (i128, i8, i32)" in pydoc.render_doc(lab)
    assert "envelope[T0](sender, _n: u64)" in pydoc.render_doc(lab.natives)
    assert "split[T0](sender, first: address," in pydoc.render_doc(lab.script)
    assert list(inspect.signature(lab.storage.nested).parameters) == ["sender", "key", "inner"]
    assert {"numbers", "script"} <= set(dir(lab))
    with pytest.raises(AttributeError, match="Did you mean signed"):
        lab.numbers.singed  # noqa: B018


def test_a_call_raises_where_submit_returns(chain):
    call = chain.publish(PACKAGES / "counter").counter["raise"]
    assert call.simulate("ace", 1).gas_used == call.estimate("ace", by=1).gas_used
    assert call("ace", by=100, gas_price=150).transaction.gas_unit_price == 150
    assert chain.submit("ace", call, 1).outcome == call.submit("ace", 1).outcome
    with pytest.raises(Failure, match="ETOO_HIGH"):
        call("ace", 1)


def test_values_of_every_kind_pass_both_ways(chain, lab):
    assert lab.numbers.signed(b=-7, a=-(2**63)) == (7 * 2**63, -1, 3)
    shape, maybe, either = lab.values.shapes(0)
    assert (shape, maybe) == ({"__variant__": "Empty"}, None)
    assert either == {"__variant__": "Right", "other": {}, "tag": 0}
    receipt = lab.values.arguments("ace", "é", who="bee", maybe=None, texts=["a"], bytes=[b"b"])
    assert str(chain.address("bee")) in str(receipt.events[0].data)


@pytest.mark.parametrize(
    ("given", "named", "problem"),
    [
        (["ace"], {"key": 1}, "nested also needs inner"),
        (["ace", 1], {"key": 1, "inner": True}, "given key twice"),
        (["ace", 1], {"iner": True}, "Did you mean inner"),
        (["ace", 1, True], {"gas": 1}, "no option gas"),
        ([1, True], {}, r"give the sender, then the arguments: nested\(sender, key"),
    ],
)
def test_a_slip_in_the_arguments_is_named(lab, given, named, problem):
    with pytest.raises(InputError, match=problem):
        lab.storage.nested(*given, **named)


def test_a_script_runs_from_its_package_or_its_file(chain, lab):
    lab.script.split[APT]("ace", "0xb1", "0xb2", amount=10, memo=b"hi")
    chain.submit("ace", f"lab::script::split<{APT}>", "0xb1", "0xb2", 20, b"").check()
    receipt = chain.submit("ace", chain.script(SPLIT, APT), "0xb1", "0xb2", 40, memo=b"").check()
    assert receipt.transaction.script.kinds == ("address", "address", "u64", "vector<u8>")
    assert chain.balance("0xb1") == chain.balance("0xb2") == 35
    with pytest.raises(InputError, match="needs bytecode"):
        Chain().script(SPLIT)
