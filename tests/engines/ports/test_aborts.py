"""An abort undoes everything but the fee, and nothing can catch it."""

import contextlib

import pytest
from harness import BALANCE, NETWORKS, assert_refused, contents, funded, submit_failing

from move_emu import Failure, SafetyError
from move_emu.modules.framework import account, coin, event
from move_emu.modules.framework.aptos_coin import AptosCoin
from move_emu.modules.framework.event import EventHandle
from move_emu.modules.framework.signer import address_of
from move_emu.modules.framework.table import Table
from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U64,
    Address,
    Module,
    Signer,
    Struct,
    abort,
    assign,
    borrow_global,
    move_from,
    move_to,
)

module = Module("lab", "diary")

E_CHANGED_MY_MIND = 7


@module.struct(DROP | STORE)
class Wrote(Struct):
    page: U64


@module.struct(KEY)
class Diary(Struct):
    count: U64
    pages: Table[U64, bytes]
    events: EventHandle[Wrote]


@module.struct(KEY | DROP)
class Draft(Struct):
    text: bytes


@module.struct(KEY)
class Index(Struct):
    entries: Table[U64, U64]


@module.entry
def start(user: Signer) -> None:
    pages = Table[U64, bytes].new()
    pages.add(1, b"one")
    pages.add(2, b"two")
    move_to(user, Diary(2, pages, account.new_event_handle(Wrote, user)))
    move_to(user, Draft(b"a draft"))


@module.entry
def rewrite(user: Signer, to: Address, keep: bool) -> None:
    """One of each kind of effect."""
    diary = borrow_global(Diary, address_of(user))
    diary.count += 1
    diary.pages.add(3, move_from(Draft, address_of(user)).text)
    assign(diary.pages.borrow_mut(1), b"a much longer first page")
    diary.pages.remove(2)
    event.emit_event(diary.events, Wrote(3))
    move_to(user, Index(Table[U64, U64].new()))
    account.create_resource_account(user, b"seed")
    coin.transfer(AptosCoin, user, to, 1000)
    assert keep, E_CHANGED_MY_MIND


@module.entry
def crash(user: Signer, to: Address) -> None:
    rewrite(user, to, True)
    raise KeyboardInterrupt


@module.view
def tear_out(owner: Address) -> bytes:
    return borrow_global(Diary, owner).pages.remove(1)


@module.entry
def add_page(user: Signer, page: U64) -> None:
    borrow_global(Diary, address_of(user)).pages.add(page, b"")


@module.entry
def remove_page(user: Signer, page: U64) -> None:
    borrow_global(Diary, address_of(user)).pages.remove(page)


@module.entry
def recurse(user: Signer) -> None:
    recurse(user)


@module.entry
def catch(user: Signer) -> None:
    try:
        abort(1)
    except BaseException:
        return


@module.entry
def return_from_finally(user: Signer) -> None:
    try:
        abort(1)
    finally:
        return  # noqa: B012


@module.entry
def suppress(user: Signer) -> None:
    with contextlib.suppress(BaseException):
        abort(1)


def shrug_off(kind, action):
    with contextlib.suppress(kind):
        action()


@module.entry
def catch_in_a_helper(user: Signer, to: Address, everything: bool) -> None:
    shrug_off(BaseException if everything else Exception, lambda: rewrite(user, to, False))


@pytest.fixture(params=NETWORKS)
def chain(request):
    chain = funded(request.param, module)
    chain.submit("ace", "lab::diary::start").check()
    return chain


def test_an_abort_undoes_everything_but_the_fee(chain):
    receipt = submit_failing(chain, "lab::diary::rewrite", "bee", False)
    outcome = receipt.outcome
    assert (outcome.status, outcome.code, outcome.name) == ("MoveAbort", 7, "E_CHANGED_MY_MIND")
    assert outcome.vm_status.startswith("Move abort in 0xcafe::diary: E_CHANGED_MY_MIND(0x7)")
    assert (receipt.gas.storage_fee, receipt.gas.write_io) == (0, 0)
    with pytest.raises(Failure, match="E_CHANGED_MY_MIND"):
        receipt.check()


def test_what_was_undone_can_be_done_again_at_the_same_cost(chain):
    expected = chain.simulate("ace", "lab::diary::rewrite", "bee", True).check()
    chain.submit("ace", "lab::diary::rewrite", "bee", False)
    receipt = chain.submit("ace", "lab::diary::rewrite", "bee", True).check()
    assert receipt.gas == expected.gas
    assert [e.to_json() for e in receipt.events] == [e.to_json() for e in expected.events]
    assert receipt.events_named("Wrote")[0].sequence_number == 0
    assert chain.balance("bee") == BALANCE + 1000


def test_an_interrupt_leaves_the_chain_as_it_was(chain):
    before = contents(chain)
    with pytest.raises(KeyboardInterrupt):
        chain.submit("ace", "lab::diary::crash", "bee")
    assert contents(chain) == before
    assert chain.submit("ace", "lab::diary::rewrite", "bee", True).success


def test_a_view_changes_nothing(chain):
    before = contents(chain)
    assert [chain.view("lab::diary::tear_out", "ace") for _ in range(2)] == [b"one", b"one"]
    assert contents(chain) == before


def test_a_first_transaction_that_aborts_still_creates_its_account():
    chain = funded("aptos-1.45", module)
    assert chain.resource("ace", "0x1::account::Account") is None
    receipt = chain.submit("ace", "lab::diary::add_page", 1)
    assert not receipt.success
    assert chain.resource("ace", "0x1::account::Account")["sequence_number"] == 1
    assert chain.balance("ace") == BALANCE - receipt.fee


@pytest.mark.parametrize(
    ("function", "page", "code"), [("add_page", 1, 0x6407), ("remove_page", 9, 0x6507)]
)
def test_a_table_aborts_on_a_key_that_is_taken_or_missing(chain, function, page, code):
    outcome = submit_failing(chain, f"lab::diary::{function}", page).outcome
    assert (outcome.module, outcome.code) == ("0x1::table", code)


def test_global_storage_fails_on_a_resource_that_is_there_or_missing(chain):
    assert submit_failing(chain, "lab::diary::start").outcome.name == "RESOURCE_ALREADY_EXISTS"
    outcome = chain.run_view("lab::diary::tear_out", "bee").outcome
    assert (outcome.status, outcome.name) == ("ExecutionFailure", "MISSING_DATA")


def test_endless_recursion_overflows_the_call_stack(chain):
    assert submit_failing(chain, "lab::diary::recurse").outcome.name == "CALL_STACK_OVERFLOW"


@pytest.mark.parametrize("function", ["catch", "return_from_finally", "suppress"])
def test_a_port_that_could_catch_an_abort_is_refused(chain, function):
    assert_refused(chain, f"lab::diary::{function}", match=r"aborts\.py:\d+.*cannot be caught")


def test_an_abort_passes_through_except_exception(chain):
    receipt = submit_failing(chain, "lab::diary::catch_in_a_helper", "bee", False)
    assert receipt.outcome.name == "E_CHANGED_MY_MIND"


def test_an_abort_that_plain_python_swallows_still_commits_nothing(chain):
    with contextlib.suppress(SafetyError):
        chain.submit("ace", "lab::diary::catch_in_a_helper", "bee", True)
    assert chain.balance("bee") == BALANCE
