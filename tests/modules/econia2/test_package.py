"""How the package joins a chain, what it is charged, and what other packages can do with it."""

import subprocess
import sys

import pytest
from harness import contents, funded
from venue import ASK, BASE, QUOTE
from venue2 import BUY, MARKET, RELEASES

from move_emu import Chain, InputError
from move_emu.modules.econia2 import registry, user
from move_emu.modules.econia2.common import B, E, Q
from move_emu.modules.framework import coin
from move_emu.modules.framework.signer import address_of
from move_emu.port import KEY, Module, Signer, Struct, move_to

BYTES_PER_ORDER = 72 + 25
"""An outer node that holds an `Order`, and an inner node."""

module = Module("own", "broker")


@module.struct(KEY)
class Licence(Struct):
    capability: registry.CustodianCapability


@module.entry
def withdraw_as_user(base: type[B], quote: type[Q], exponent: type[E], account: Signer) -> None:
    info = user.market_account_info(base, quote, exponent, 1)
    coin.deposit(address_of(account), user.withdraw_collateral_user(base, account, info, 0))


@module.entry
def withdraw_as_other(base: type[B], quote: type[Q], exponent: type[E], account: Signer) -> None:
    owner, info = address_of(account), user.market_account_info(base, quote, exponent, 0)
    capability = registry.register_custodian_capability()
    coin.deposit(owner, user.withdraw_collateral_custodian(base, owner, info, 0, capability))
    move_to(account, Licence(capability))


@module.view
def listed(base: type[B], quote: type[Q], exponent: type[E]) -> tuple[bool, bool, bool]:
    market = registry.market_info(base, quote, exponent)
    return (
        registry.is_registered_types(base, quote, exponent),
        registry.coin_is_in_market_pair(quote, market),
        registry.coin_is_in_market_pair(exponent, market),
    )


def test_another_package_can_call_it():
    chain = funded("aptos-1.45", module, releases=RELEASES)
    assert chain.view(f"own::broker::listed<{MARKET}>") == (False, True, False)
    chain.submit("ace", f"econia2::market::register_market<{MARKET}>").check()
    assert chain.view(f"own::broker::listed<{MARKET}>") == (True, True, False)
    for function, expected in (
        ("withdraw_as_user", (6, "E_CUSTODIAN_OVERRIDE")),
        ("withdraw_as_other", (5, "E_UNAUTHORIZED_CUSTODIAN")),
    ):
        outcome = chain.submit("ace", f"own::broker::{function}<{MARKET}>").outcome
        assert (outcome.code, outcome.name) == expected


def test_a_chain_that_does_not_name_it_neither_has_nor_imports_it():
    with pytest.raises(InputError, match="econia2"):
        Chain().view("econia2::desk::order_id", 1, 1, True)
    code = "import sys, move_emu; move_emu.Chain(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if "econia2" in name] == ["move_emu.modules.econia2"]


def test_econia_4_runs_beside_it_at_the_same_cost():
    types = f"<{BASE}, {QUOTE}, 0x1::aptos_coin::AptosCoin>"
    function = f"econia::market::register_market_base_coin_from_coinstore{types}"
    alone, beside = (
        funded(releases=releases).submit("ace", function, 1, 1, 1).check()
        for releases in ({}, RELEASES)
    )
    assert (alone.gas, len(alone.writes)) == (beside.gas, len(beside.writes))


def test_receipts_say_that_its_instructions_are_not_priced(venue):
    receipt = venue.limit("ace", ASK, 1, 100).check()
    assert not receipt.exact
    assert receipt.caveat.startswith("instruction gas is not priced for econia2::market::")


def test_every_order_pays_to_write_the_whole_book(venue):
    def book_write():
        writes = venue.limit("bee", ASK, 1, 100).check().writes
        assert {write.op for write in writes} == {"modify"}
        return max(writes, key=lambda write: len(write.value))

    venue.call("ace", "desk::ladder", "cad", ASK, 1, 200, 1, 10).check()
    small = book_write()
    venue.call("ace", "desk::ladder", "cad", ASK, 1, 300, 1, 49).check()
    large, prices = book_write(), venue.chain.schedule
    growth = 50 * BYTES_PER_ORDER
    assert len(large.value) - len(small.value) == growth
    assert large.io_gas - small.io_gas == growth * prices["txn.storage_io_per_state_byte_write"]
    assert large.fee == small.fee == BYTES_PER_ORDER * prices["txn.storage_fee_per_state_byte"]


def test_a_saved_book_loads_and_trades_on(venue, tmp_path):
    venue.call("ace", "desk::ladder", "cad", ASK, 2, 100, 1, 5).check()
    venue.chain.save(tmp_path / "state.json")
    loaded = Chain.load(tmp_path / "state.json")
    for chain in (venue.chain, loaded):
        function = f"econia2::market::fill_market_order_user<{MARKET}>"
        chain.submit("bee", function, "cad", BUY, 5, 1000).check()
    assert venue.depth(ASK) == [(102, 1), (103, 2), (104, 2)]
    assert contents(loaded) == contents(venue.chain)
