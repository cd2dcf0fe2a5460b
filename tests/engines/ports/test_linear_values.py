"""A value without `copy` cannot be duplicated, nor one without `drop` lost."""

import copy as python_copy
from collections.abc import Sequence

import pytest
from harness import BALANCE, assert_refused, funded

from move_emu.modules.framework import account, coin
from move_emu.modules.framework.account import SignerCapability
from move_emu.modules.framework.aptos_coin import AptosCoin
from move_emu.modules.framework.coin import Coin
from move_emu.modules.framework.option import Option
from move_emu.modules.framework.signer import address_of
from move_emu.modules.framework.table import Table
from move_emu.port import (
    COPY,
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
    copy,
    move_from,
    move_to,
    unpack,
)

module = Module("lab", "linear")
outside = []


@module.struct(KEY)
class Safe(Struct):
    coins: Coin[AptosCoin]
    spare: Option[Coin[AptosCoin]]
    rolls: Sequence[Coin[AptosCoin]]
    boxes: Table[U64, Coin[AptosCoin]]


@module.struct(KEY)
class Purse(Struct):
    coins: Coin[AptosCoin]


@module.struct()
class Loan(Struct):
    coins: Coin[AptosCoin]


@module.struct(KEY)
class Keys(Struct):
    first: SignerCapability
    second: SignerCapability


@module.struct(COPY | DROP | STORE)
class Tally(Struct):
    count: U64


@module.struct(KEY)
class Tallies(Struct):
    first: Tally
    second: Tally


@module.struct(DROP)
class Bin(Struct):
    coins: Coin[AptosCoin]


@module.private
def take(user: Signer) -> Coin[AptosCoin]:
    return coin.withdraw(AptosCoin, user, 100)


@module.private
def safe_of(user: Signer) -> Safe:
    return borrow_global(Safe, address_of(user))


@module.entry
def open_safe(user: Signer) -> None:
    boxes = Table[U64, Coin[AptosCoin]].new()
    boxes.add(1, take(user))
    move_to(user, Safe(take(user), Option.some(take(user)), [take(user)], boxes))


@module.entry
def shuffle_and_pay(user: Signer, to: Address) -> None:
    """Every coin changes place, and two of them leave."""
    safe = safe_of(user)
    main, roll = safe.coins, safe.rolls[0]
    safe.coins, safe.rolls = safe.boxes.remove(1), []
    safe.boxes.add(2, unpack(Loan(main)).coins)
    coin.merge(roll, safe.spare.extract())
    coin.deposit(to, roll)


@module.entry
def deposit_twice(user: Signer) -> None:
    coins = take(user)
    coin.deposit(address_of(user), coins)
    coin.deposit(address_of(user), coins)


@module.entry
def merge_into_itself(user: Signer) -> None:
    coins = take(user)
    coin.merge(coins, coins)


@module.entry
def merge_twice(user: Signer) -> None:
    coins = take(user)
    coin.merge(safe_of(user).coins, coins)
    coin.merge(safe_of(user).coins, coins)


@module.entry
def split_after_deposit(user: Signer) -> None:
    coins = take(user)
    coin.deposit(address_of(user), coins)
    coin.deposit(address_of(user), coin.extract(coins, 1))


@module.entry
def deposit_and_store(user: Signer) -> None:
    coins = take(user)
    move_to(user, Purse(coins))
    coin.deposit(address_of(user), coins)


@module.entry
def deposit_a_borrowed_field(user: Signer) -> None:
    coin.deposit(address_of(user), safe_of(user).coins)


@module.entry
def deposit_a_borrowed_item(user: Signer) -> None:
    coin.deposit(address_of(user), safe_of(user).boxes.borrow(1))


@module.entry
def wrap_twice(user: Signer) -> None:
    coins = take(user)
    first, second = Loan(coins), Loan(coins)
    coin.deposit(address_of(user), unpack(first).coins)
    coin.deposit(address_of(user), unpack(second).coins)


@module.entry
def unpack_twice(user: Signer) -> None:
    loan = Loan(take(user))
    unpack(loan)
    coin.deposit(address_of(user), unpack(loan).coins)


@module.entry
def unpack_a_borrowed_resource(user: Signer) -> None:
    move_to(user, Purse(take(user)))
    coin.deposit(address_of(user), unpack(borrow_global(Purse, address_of(user))).coins)


@module.entry
def store_in_two_resources(user: Signer) -> None:
    move_to(user, Purse(safe_of(user).coins))


@module.entry
def store_under_two_keys(user: Signer) -> None:
    coins = take(user)
    safe_of(user).boxes.add(2, coins)
    safe_of(user).boxes.add(3, coins)


@module.entry
def repeat_in_a_vector(user: Signer) -> None:
    safe = safe_of(user)
    safe.rolls = [safe.rolls[0], safe.rolls[0]]


@module.entry
def store_a_capability_twice(user: Signer) -> None:
    _, capability = account.create_resource_account(user, b"seed")
    move_to(user, Keys(capability, capability))


@module.entry
def copy_a_coin(user: Signer) -> None:
    coin.deposit(address_of(user), copy(safe_of(user).coins))


@module.entry
def copy_an_option_of_a_coin(user: Signer) -> None:
    copy(safe_of(user).spare)


@module.entry
def copy_a_signer(user: Signer) -> None:
    copy(user)


@module.entry
def copy_as_python_does(user: Signer) -> None:
    coin.deposit(address_of(user), python_copy.copy(safe_of(user).coins))


@module.private
def pay_both(to: Address, first: Coin[AptosCoin], second: Coin[AptosCoin]) -> None:
    coin.deposit(to, first)
    coin.deposit(to, second)


@module.entry
def pass_as_two_arguments(user: Signer) -> None:
    coins = take(user)
    pay_both(address_of(user), coins, coins)


@module.entry
def forget(user: Signer) -> None:
    take(user)


@module.entry
def forget_an_empty_coin(user: Signer) -> None:
    coin.zero(AptosCoin)


@module.entry
def forget_a_loan(user: Signer) -> None:
    coin.deposit(address_of(user), Loan(take(user)).coins)


@module.entry
def forget_a_field(user: Signer) -> None:
    unpack(Loan(take(user)))


@module.entry
def forget_an_option(user: Signer) -> None:
    Option.some(take(user))


@module.entry
def forget_a_table(user: Signer) -> None:
    Table[U64, U64].new()


@module.entry
def forget_a_resource(user: Signer) -> None:
    move_from(Safe, address_of(user))


@module.entry
def forget_a_removed_item(user: Signer) -> None:
    safe_of(user).boxes.remove(1)


@module.entry
def forget_an_extracted_value(user: Signer) -> None:
    safe_of(user).spare.extract()


@module.entry
def overwrite_a_field(user: Signer) -> None:
    safe_of(user).coins = take(user)


@module.entry
def overwrite_a_vector(user: Signer) -> None:
    safe_of(user).rolls = []


@module.entry
def overwrite_an_item(user: Signer) -> None:
    assign(safe_of(user).boxes.borrow_mut(1), take(user))


@module.entry
def hide_in_a_droppable_struct(user: Signer) -> None:
    Bin(take(user))


@module.entry
def keep_and_abort(user: Signer) -> None:
    outside.append(take(user))
    abort(1)


@module.entry
def store_what_was_kept(user: Signer) -> None:
    move_to(user, Purse(outside.pop()))


@module.entry
def deposit_what_was_kept(user: Signer) -> None:
    coin.deposit(address_of(user), outside.pop())


@module.entry
def split_what_was_kept(user: Signer) -> None:
    coin.deposit(address_of(user), coin.extract(outside.pop(), 100))


@module.entry
def count_on_a_copy(user: Signer) -> None:
    first = Tally(1)
    second = copy(first)
    second.count += 1
    move_to(user, Tallies(first, second))


@pytest.fixture(params=["aptos-1.45", "aptos-1.4"])
def chain(request):
    chain = funded(request.param, module)
    chain.submit("ace", "lab::linear::open_safe").check()
    return chain


def test_coins_may_move_between_fields_vectors_options_and_tables(chain):
    chain.submit("ace", "lab::linear::shuffle_and_pay", "bee").check()
    safe = chain.resource("ace", "lab::linear::Safe")
    assert (safe["coins"], safe["spare"], safe["rolls"]) == ({"value": 100}, None, [])
    kinds = safe["boxes"]["handle"], "u64", "0x1::coin::Coin<0x1::aptos_coin::AptosCoin>"
    assert [chain.table_item(*kinds, key) for key in (1, 2)] == [None, {"value": 100}]
    assert chain.balance("bee") == BALANCE + 200


def test_a_copy_is_independent_of_its_original(chain):
    chain.submit("ace", "lab::linear::count_on_a_copy").check()
    tallies = chain.resource("ace", "lab::linear::Tallies")
    assert tallies == {"first": {"count": 1}, "second": {"count": 2}}


@pytest.mark.parametrize(
    "function",
    [
        "deposit_twice",
        "pass_as_two_arguments",
        "merge_into_itself",
        "merge_twice",
        "split_after_deposit",
        "deposit_and_store",
        "deposit_a_borrowed_field",
        "deposit_a_borrowed_item",
        "wrap_twice",
        "unpack_twice",
        "unpack_a_borrowed_resource",
    ],
)
def test_a_value_cannot_be_spent_twice(chain, function):
    assert_refused(chain, f"lab::linear::{function}", match="given away")


@pytest.mark.parametrize(
    "function",
    [
        "store_in_two_resources",
        "store_under_two_keys",
        "repeat_in_a_vector",
        "store_a_capability_twice",
    ],
)
def test_a_value_cannot_be_stored_twice(chain, function):
    assert_refused(chain, f"lab::linear::{function}", match="two places")


@pytest.mark.parametrize("function", ["copy_a_coin", "copy_an_option_of_a_coin", "copy_a_signer"])
def test_copying_needs_the_ability(chain, function):
    assert_refused(chain, f"lab::linear::{function}", match="lacks copy")


def test_python_cannot_copy_a_struct_either(chain):
    assert_refused(chain, "lab::linear::copy_as_python_does", match="Coin")


@pytest.mark.parametrize(
    ("function", "lost"),
    [
        ("forget", "Coin"),
        ("forget_an_empty_coin", "Coin"),
        ("forget_a_loan", "Loan"),
        ("forget_a_field", "Coin"),
        ("forget_an_option", "Option"),
        ("forget_a_table", "Table"),
        ("forget_a_resource", "Safe"),
        ("forget_a_removed_item", "Coin"),
        ("forget_an_extracted_value", "Coin"),
        ("overwrite_a_field", "Coin"),
        ("overwrite_a_vector", "Coin"),
        ("overwrite_an_item", "Coin"),
    ],
)
def test_a_value_without_drop_cannot_be_lost(chain, function, lost):
    assert_refused(chain, f"lab::linear::{function}", match=f"lost.*{lost}|{lost}.*lost")


def test_a_struct_cannot_claim_an_ability_that_its_fields_lack(chain):
    assert_refused(chain, "lab::linear::hide_in_a_droppable_struct", match="coins lacks drop")


@pytest.mark.parametrize("use", ["store", "deposit", "split"])
def test_a_coin_does_not_outlive_the_abort_that_undid_its_withdrawal(chain, use):
    assert chain.submit("ace", "lab::linear::keep_and_abort").outcome.code == 1
    assert_refused(chain, f"lab::linear::{use}_what_was_kept", match="kept")
