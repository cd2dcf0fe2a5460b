"""Damaged or unsafe code ends in a 400 or a failure, and harms nothing."""

import contextlib

import pytest
from compiled import PACKAGES, npm_code
from fuzzing import mutations
from publishers import ACE, SHOP, module, publication

from move_emu import Chain
from move_emu.move import bcs
from move_emu.move.tags import TypeTag
from move_emu.vm.payloads import Script

COUNTER = (PACKAGES / "counter/build/counter/bytecode_modules/counter.mv").read_bytes()
SCRIPT = (PACKAGES / "lab/build/lab/bytecode_scripts/split.mv").read_bytes()


@pytest.fixture
def api(connect):
    api = connect(Chain(code=[npm_code()]))
    for name in ("ace", "counter"):
        api.fund(name, 10**13)
    return api


@contextlib.contextmanager
def unharmed(api):
    """The history must tell all that happened, and a revert must take it back."""
    before, snapshot = dict(api.chain.state.items()), api.node.snapshot()
    yield
    assert not api.node.ledger.history.unrecorded()
    for key, stored in api.chain.state.items():
        assert api.chain.state.slot(key).size == len(stored.value)
    api.node.revert(snapshot)
    assert dict(api.chain.state.items()) == before


def send(api, transaction, sender="ace"):
    """What commits must then be readable."""
    assert api.post(transaction, "/simulate").status_code in (200, 400)
    signed = api.chain.account(sender).sign(transaction)
    status = api.post(signed).status_code
    assert (status, api.find(signed).status_code) in ((202, 200), (400, 404))
    address = api.address(sender)
    for route in ("resources", "modules", "transactions"):
        api.get(f"/accounts/{address}/{route}")
        api.bcs(f"/accounts/{address}/{route}")
    return status == 202 and api.find(signed).json()["success"]


def call(api, function, *arguments, sender="ace"):
    return api.unsigned(sender, max_gas=5000)._replace(function=function, arguments=arguments)


def test_damaged_modules(api):
    owner, outcomes = api.chain.address("counter"), set()
    for code in mutations([COUNTER], 60, (b"\0", b"\1", b"\2", b"\x0c")):
        with unharmed(api):
            publishing = publication(api.chain, code, sender=owner, listed=["counter"])
            outcomes.add(send(api, publishing, "counter"))
            send(api, call(api, TypeTag("raise", (), owner, "counter"), bcs.u64(1)))
    assert outcomes == {True, False}


def test_damaged_scripts(api):
    kinds = "address", "address", "u64", "vector<u8>"
    function = TypeTag("script", (api.chain.tag("0x1::aptos_coin::AptosCoin"),))
    with unharmed(api):
        for code in mutations([SCRIPT], 30):
            transaction = call(api, function, ACE, ACE, bcs.u64(2), b"\0")
            assert not send(api, transaction._replace(script=Script(code, kinds)))


def holder(kind, make):
    """A module that stores, emits and returns a struct with one field, which `make` fills."""
    return module(f"""
        event struct S has copy drop store key {{field: {kind}}}
        public entry fun keep(s: signer); ImmBorrowLoc s; {make}; Pack S; MoveTo S; Ret
        public entry fun emit(s: signer); {make}; Pack S; Call event::emit<S>; Ret
        public view fun show(s: signer): (S); {make}; Pack S; Ret
        fun spin(): (u8); top: Branch top
        public entry fun take(held: S); Ret
    """)


@pytest.mark.parametrize(
    ("code", "is_published"),
    [
        pytest.param(holder("signer", "CopyLoc s"), False, id="a signer"),
        pytest.param(holder("&signer", "ImmBorrowLoc s"), False, id="a reference"),
        pytest.param(holder("u8", "LdU64 256"), False, id="the wrong type"),
        pytest.param(holder("vector<S>", "VecPack S 0"), False, id="itself"),
        pytest.param(holder("vector<signer>", "VecPack signer 0"), False, id="signers"),
        pytest.param(holder("u8", "Call spin"), True, id="nothing, for ever"),
    ],
)
def test_a_struct_that_holds(api, code, is_published):
    with unharmed(api):
        assert send(api, publication(api.chain, code)) == is_published
        for name in ("keep", "emit"):
            send(api, call(api, TypeTag(name, (), *SHOP)))
        send(api, call(api, TypeTag("take", (), *SHOP), b"\0"))
        table = {"key_type": f"{ACE}::shop::S", "value_type": "u8", "key": {"field": []}}
        for answer in (
            api.view(f"{ACE}::shop::show"),
            api.http.get(f"/v1/accounts/{ACE}/resource/{ACE}::shop::S"),
            api.http.post("/v1/tables/0x1/item", json=table),
            api.http.get(f"/emu/profiles/by_version/{api.chain.version}"),
        ):
            assert answer.status_code < 500
