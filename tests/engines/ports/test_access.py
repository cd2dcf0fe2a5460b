"""Signers cannot be forged or kept, and a module's insides are closed to outsiders."""

import pytest
from harness import BALANCE, assert_refused, funded, submit_failing

from move_emu import Chain, InputError, SafetyError
from move_emu.modules.econia import resource_account
from move_emu.modules.econia.market.maintenance import cancel_all_orders
from move_emu.modules.econia.registry import CustodianCapability
from move_emu.modules.framework import account, coin
from move_emu.modules.framework.account import SignerCapability
from move_emu.modules.framework.aptos_coin import AptosCoin
from move_emu.modules.framework.coin import Coin
from move_emu.modules.framework.signer import address_of, create_signer
from move_emu.move.types import make_signer
from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U64,
    Address,
    Module,
    Package,
    Signer,
    Struct,
    assign,
    borrow_global,
    exists,
    move_from,
    move_to,
    reference,
    unpack,
)

club = Module("lab", "club", friends=("member",))
member, stranger = Module("lab", "member"), Module("lab", "stranger")
namesake = Module("other", "member")
outside = []


@club.struct(KEY | DROP)
class Badge(Struct):
    level: U64


@club.struct(STORE | DROP)
class Note(Struct):
    level: U64


@club.private
def secret() -> U64:
    return 7


@club.friend
def for_friends() -> U64:
    return secret()


@club.public
def badge() -> Badge:
    return Badge(1)


@club.entry
@club.private
def join(user: Signer) -> None:
    move_to(user, badge())


@club.entry
def store_without_key(user: Signer) -> None:
    move_to(user, Note(1))


@club.entry
def present(user: Signer, badge: Badge) -> None:
    move_to(user, badge)


@member.view
def ask() -> U64:
    return for_friends()


@member.entry
def pry(user: Signer, victim: Address) -> None:
    secret()


@namesake.entry
def ask_(user: Signer) -> None:
    for_friends()


@stranger.struct(KEY)
class Locker(Struct):
    held: Signer


@stranger.private
def rob(user: Signer, victim: Signer) -> None:
    coin.transfer(AptosCoin, victim, address_of(user), 1000)


@stranger.entry
def construct_a_signer(user: Signer, victim: Address) -> None:
    rob(user, Signer(victim))


@stranger.entry
def make_a_signer(user: Signer, victim: Address) -> None:
    rob(user, make_signer(victim))


@stranger.entry
def use_the_frameworks_native(user: Signer, victim: Address) -> None:
    rob(user, create_signer(victim))


@stranger.entry
def pass_an_address(user: Signer, victim: Address) -> None:
    coin.transfer(AptosCoin, victim, address_of(user), 1000)


@stranger.entry
def readdress_a_signer(user: Signer, victim: Address) -> None:
    user.address = victim


@stranger.entry
def build_a_signer_capability(user: Signer, victim: Address) -> None:
    rob(user, account.create_signer_with_capability(SignerCapability(victim)))


@stranger.entry
def store_a_signer(user: Signer, victim: Address) -> None:
    move_to(user, Locker(user))


@stranger.entry
def keep_a_signer(user: Signer) -> None:
    outside.append(user)


@stranger.entry
def use_a_kept_signer(user: Signer) -> None:
    rob(user, outside.pop())


@stranger.entry
def pay_through_a_resource_account(user: Signer, to: Address) -> None:
    agent, capability = account.create_resource_account(user, b"agent")
    coin.transfer(AptosCoin, user, address_of(agent), 1000)
    coin.transfer(AptosCoin, account.create_signer_with_capability(capability), to, 1000)


@stranger.entry
def call_a_friend_function(user: Signer, victim: Address) -> None:
    for_friends()


@stranger.entry
def call_a_private_entry_function(user: Signer, victim: Address) -> None:
    join(user)


@stranger.entry
def call_by_another_name(user: Signer, victim: Address) -> None:
    alias = secret
    alias()


@stranger.entry
def sign_for_econia(user: Signer, victim: Address) -> None:
    rob(user, resource_account.get_signer())


@stranger.entry
def cancel_for_another(user: Signer, victim: Address) -> None:
    cancel_all_orders(victim, 1, 0, True)


@stranger.entry
def build_a_coin(user: Signer) -> None:
    coin.deposit(address_of(user), Coin[AptosCoin](1000))


@stranger.entry
def build_a_custodian(user: Signer) -> None:
    CustodianCapability(1)


@stranger.entry
def build_through_its_class(user: Signer) -> None:
    type(badge())(9)


@stranger.entry
def assign_a_field(user: Signer) -> None:
    badge().level = 9


@stranger.entry
def add_to_a_coin(user: Signer) -> None:
    coins = coin.zero(AptosCoin)
    coins.value += 1000
    coin.deposit(address_of(user), coins)


@stranger.entry
def assign_as_python_does(user: Signer) -> None:
    setattr(badge(), "level", 9)  # noqa: B010


@stranger.entry
def delete_a_field(user: Signer) -> None:
    del badge().level


@stranger.entry
def assign_through_a_reference(user: Signer) -> None:
    assign(reference(badge(), "level"), 9)


@stranger.entry
def unpack_a_coin(user: Signer) -> None:
    unpack(coin.withdraw(AptosCoin, user, 1))


@stranger.entry
def publish_a_resource(user: Signer) -> None:
    move_to(user, badge())


@stranger.entry
def look_for_a_resource(user: Signer) -> None:
    exists(Badge, address_of(user))


@stranger.entry
def borrow_a_resource(user: Signer) -> None:
    borrow_global(Badge, address_of(user))


@stranger.entry
def remove_a_resource(user: Signer) -> None:
    move_from(Badge, address_of(user))


@pytest.fixture
def chain():
    chain = funded("aptos-1.45", club, member, stranger)
    chain.submit("ace", "lab::club::join").check()
    return chain


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        ("construct_a_signer", "cannot be forged"),
        ("make_a_signer", "cannot be forged"),
        ("use_the_frameworks_native", "create_signer is a private function"),
        ("pass_an_address", "expected a value of type signer"),
        ("readdress_a_signer", "cannot assign|cannot be changed"),
        ("build_a_signer_capability", "only framework::account may build"),
        ("store_a_signer", "lacks store"),
    ],
)
def test_a_signer_cannot_be_forged(chain, function, reason):
    assert_refused(chain, f"lab::stranger::{function}", "bee", match=reason)


@pytest.mark.parametrize("verb", [Chain.submit, Chain.simulate])
def test_a_signer_does_not_outlive_its_transaction(chain, verb):
    verb(chain, "bee", "lab::stranger::keep_a_signer").check()
    assert_refused(chain, "lab::stranger::use_a_kept_signer", match="signer")


def test_a_signer_capability_signs_for_its_resource_account(chain):
    chain.submit("ace", "lab::stranger::pay_through_a_resource_account", "bee").check()
    assert chain.balance("bee") == BALANCE + 1000


def test_a_friend_may_call_a_friend_function(chain):
    assert chain.view("lab::member::ask") == 7


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        ("member::pry", "secret is a private function, which lab::member may not call"),
        ("stranger::call_a_friend_function", "for_friends is a friend function"),
        ("stranger::call_a_private_entry_function", "join is a private function"),
        ("stranger::call_by_another_name", "secret"),
        ("stranger::sign_for_econia", "get_signer is a friend function"),
        ("stranger::cancel_for_another", "cancel_all_orders is a private function"),
    ],
)
def test_friend_and_private_functions_are_closed_to_other_modules(chain, function, reason):
    assert_refused(chain, f"lab::{function}", "bee", match=reason)


def test_a_friends_name_in_another_package_is_no_friend():
    chain = Chain(packages=[Package("lab", "0xa1", (club,)), Package("other", "0xa2", (namesake,))])
    chain.fund("ace", BALANCE)
    assert_refused(chain, "other::member::ask", match="other::member may not call")


def test_a_package_cannot_hold_a_module_that_claims_to_be_of_another():
    with pytest.raises(InputError, match="market"):
        Chain(packages=[Package("lab", "0xcafe", (Module("econia", "market"),))])


def test_a_transaction_reaches_only_entry_functions(chain):
    receipt = submit_failing(chain, "econia::market::cancel_all_orders", "bee", 1, 0, True)
    assert receipt.outcome.name == "EXECUTE_ENTRY_FUNCTION_CALLED_ON_NON_ENTRY_FUNCTION"
    apt = "<0x1::aptos_coin::AptosCoin>"
    assert not submit_failing(chain, f"0x1::genesis::fund{apt}", "ace", 1).success


def test_a_view_reaches_only_view_functions(chain):
    assert chain.run_view("lab::club::secret").outcome.name == "INVALID_MAIN_FUNCTION_SIGNATURE"


def test_a_transaction_cannot_supply_a_struct(chain):
    receipt = submit_failing(chain, "lab::club::present", {"level": 9})
    assert receipt.outcome.name == "INVALID_MAIN_FUNCTION_SIGNATURE"


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        ("build_a_coin", "only framework::coin may build"),
        ("build_a_custodian", "only econia::registry may build"),
        ("build_through_its_class", "built only by a function of its own module"),
        ("assign_a_field", "only lab::club may change"),
        ("add_to_a_coin", "only framework::coin may change"),
        ("assign_as_python_does", "changed only by a function of its own module"),
        ("delete_a_field", "Badge|Move"),
        ("assign_through_a_reference", "only lab::club may borrow a field"),
        ("unpack_a_coin", "only framework::coin may unpack"),
        ("publish_a_resource", "only lab::club may use global storage"),
        ("look_for_a_resource", "only lab::club may use global storage"),
        ("borrow_a_resource", "only lab::club may use global storage"),
        ("remove_a_resource", "only lab::club may use global storage"),
    ],
)
def test_a_struct_belongs_to_its_module(chain, function, reason):
    assert_refused(chain, f"lab::stranger::{function}", match=reason)


def test_global_storage_needs_key(chain):
    assert_refused(chain, "lab::club::store_without_key", match="lacks key")


def test_a_refusal_names_the_line_of_the_port(chain):
    assert_refused(chain, "lab::stranger::build_a_coin", match=r"test_access\.py:\d+: ")


@pytest.mark.parametrize("attempt", [secret, badge, lambda: Badge(9), lambda: exists(Badge, None)])
def test_plain_python_can_do_nothing_that_move_does(attempt):
    with pytest.raises(SafetyError):
        attempt()
