"""Items, the seed, blocks and epochs are set by hand, and deployed code is reached."""

import gzip
import json

import pytest
from compiled import PACKAGES, mainnet_framework, npm_code

from move_emu import Chain, Failure, InputError, UnsupportedError
from move_emu.formats import package_metadata
from move_emu.vm.keys import StateKey, Stored

TRANSFER = "0x1::aptos_account::transfer"
REGISTRY = "0x1::code::PackageRegistry"


def note(receipt):
    return receipt.events_named("Note")[0].data["value"]


@pytest.mark.parametrize(("kind", "more"), [("cell", {"count": 0}), ("member", {})])
def test_a_stored_resource_is_as_if_code_had_stored_it(chain, lab, kind, more):
    act, name = lab.storage[kind]["u8"], f"lab::storage::{kind.title()}<u8>"
    lab.storage[kind]["bool"]("ace", 0, b"beside it")
    with chain.snapshot():
        act("ace", 0, b"abc")
        real = act.run_call("ace", 1, b"")
    chain.set_resource("ace", name, {"bytes": b"abc", **more})
    assert act.run_call("ace", 1, b"", commit=False).writes == real.writes
    chain.remove_resource("ace", name)
    assert chain.resource("ace", name) is None
    assert chain.resource("ace", name.replace("u8", "bool"))["bytes"] == b"beside it"
    with pytest.raises(InputError, match="has no"):
        chain.remove_resource("ace", name)


def test_one_field_is_changed_and_a_revert_undoes_it(chain, lab):
    name = "lab::storage::Cell<u8>"
    with pytest.raises(InputError, match="with the fields bytes, count"):
        chain.set_resource("ace", name, {"count": 5})
    lab.storage.cell["u8"]("ace", 0, b"abc")
    with chain.snapshot():
        chain.set_resource("ace", name, {"count": 5})
        assert note(lab.storage.cell["u8"]("ace", 2, b"")) == 5
    assert chain.resource("ace", name) == {"bytes": b"abc", "count": 0}
    with pytest.raises(InputError, match="Did you mean count"):
        chain.set_resource("ace", name, {"cuont": 5})


def test_a_table_item_is_stored_and_removed(chain, lab):
    table = chain.resource("lab", "lab::storage::Maps")["plain"]
    chain.set_table_item(table, "u64", "vector<u8>", 7, b"abc")
    assert chain.table_item(table, "u64", "vector<u8>", 7) == b"abc"
    assert note(lab.storage.plain("ace", 3, 7, b"")) == 3
    chain.remove_table_item(table["handle"], "u64", 7)
    assert not lab.storage.plain.submit("ace", 3, 7, b"").success
    with pytest.raises(InputError, match="has no key 7"):
        chain.remove_table_item(table, "u64", 7)


def test_ports_see_items_blocks_and_epochs():
    chain = Chain()
    chain.submit(chain.fund("ace", 10**10), TRANSFER, "ace", 1).check()
    chain.set_resource("ace", "0x1::account::Account", {"sequence_number": 40})
    chain.submit("ace", TRANSFER, "ace", 1).check()
    chain.next_block(3)
    chain.next_epoch()
    assert (chain.sequence_number("ace"), chain.block_height, chain.epoch) == (41, 4, 2)
    with pytest.raises(UnsupportedError, match="randomness needs bytecode"):
        chain.set_seed(1)


def test_what_was_set_on_ports_is_not_lost_by_publishing(framework):
    chain = Chain()
    chain.next_block()
    with pytest.raises(InputError, match="has already run ports"):
        chain.publish(PACKAGES / "counter")


@pytest.mark.parametrize("vary", [Chain.set_seed, Chain.next_block])
def test_a_raffle_varies_and_repeats(chain, lab, vary):
    def winner(number):
        with chain.snapshot():
            vary(chain, number)
            return note(lab.natives.roll("ace", 4))

    winners = list(map(winner, range(1, 41)))
    assert set(winners) == {0, 1, 2, 3}
    assert winners[:5] == list(map(winner, range(1, 6)))


def test_move_sees_blocks_and_epochs(chain, tmp_path):
    def seen(on):
        return on.view("0x1::block::get_current_block_height"), on.call(
            "0x1::reconfiguration::current_epoch"
        )

    def staked():
        return chain.resource("0x1", "0x1::stake::ValidatorSet")["total_voting_power"]

    start, stake = chain.time, staked()
    with chain.snapshot():
        chain.next_block(8)
        assert (seen(chain), chain.time - start) == ((8, 1), 2 * 10**6)
        chain.next_epoch(2)
        assert (seen(chain), chain.time - start) == ((10, 3), 7200 * 10**6)
        assert (chain.block_height, chain.epoch) == (10, 3)
        assert staked() > stake
        chain.save(tmp_path / "state.json")
    assert seen(chain) == (0, 1)
    assert seen(Chain.load(tmp_path / "state.json")) == (10, 3)


def test_a_step_that_cannot_be_taken_changes_nothing(chain):
    chain.call("0x1::reconfiguration::disable_reconfiguration", "0x1")
    before = chain.time, chain.block_height
    for step, count in ((chain.next_epoch, 1), (chain.next_block, 0), (chain.next_block, 2**63)):
        with pytest.raises(InputError):
            step(count)
    assert (chain.time, chain.block_height) == before


@pytest.mark.parametrize(
    "scene", [[], {"edits": 1}, {"edits": 1, "has_blocks": True, "replacements": [{"function": 1}]}]
)
def test_a_damaged_scene_is_named(tmp_path, scene):
    Chain().save(path := tmp_path / "state.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"scene": scene}) + "\n")
    with pytest.raises(InputError, match=r"scene|replacement"):
        Chain.load(path)


def test_an_owner_submits_for_a_multisig_account(chain):
    accounts = chain.package("0x1").multisig_account
    safe = accounts.get_next_multisig_account_address("ace")
    accounts.create("ace", 1, [], [])
    chain.fund(safe, 1000)
    call = TRANSFER, chain.account("bee"), 700
    assert chain.submit("ace", *call, multisig=safe).discarded
    accounts.create_transaction("ace", safe, chain.transaction("ace", *call).payload.for_multisig())
    chain.submit("ace", *call, multisig=safe).check()
    assert (chain.balance(safe), chain.balance("bee")) == (300, 700)


def test_a_nonce_is_used_once():
    chain = Chain(code=mainnet_framework())
    call = chain.fund("ace", 10**10), TRANSFER, chain.account("bee"), 1
    assert chain.submit(*call, nonce=0).success
    assert chain.submit(*call, nonce=0).outcome.code == "NONCE_ALREADY_USED"
    assert chain.submit(*call, nonce=1).success
    assert chain.sequence_number("ace") == 0


def deployed(source=None, source_map=b""):
    """A chain that has the counter's bytecode and its registry, and has never seen its build."""
    build = PACKAGES / "counter/build/counter"
    chain = Chain(code=[npm_code(), (build / "bytecode_modules/counter.mv").read_bytes()])
    (at,) = {m.address for m in chain.program.modules() if m.name == "counter"}
    source = (
        gzip.compress((build / "sources/counter.move").read_bytes()) if source is None else source
    )
    module = package_metadata.ModuleMetadata("counter", source, source_map)
    registry = package_metadata.register(
        None, package_metadata.PackageMetadata("Tally", 1, (module,))
    )
    chain.state.put(StateKey("resource", at, chain.tag(REGISTRY)), Stored(registry))
    chain.fund("ace", 10**10)
    return chain, at


def failing_frame(package):
    with pytest.raises(Failure) as failure:
        package.counter["raise"]("ace", by=101)
    return failure.value.stack[-1]


def test_a_package_has_the_lines_of_its_map_on_chain():
    map_ = (PACKAGES / "counter/build/counter/source_maps/counter.mvsm").read_bytes()
    chain, at = deployed(source_map=gzip.compress(map_))
    frame = failing_frame(chain.package(at))
    assert (frame.path.name, frame.text) == ("counter.move", "assert!(value <= 100, ETOO_HIGH);")


@pytest.mark.parametrize("source_map", [b"", b"damaged", gzip.compress(b"damaged", mtime=0)])
def test_a_source_with_no_map_gives_names_and_where_a_function_begins(source_map):
    chain, at = deployed(source_map=source_map)
    package = chain.package("Tally")
    frame = failing_frame(package)
    assert (package.address, package.receipt) == (at, None)
    assert frame.text.startswith("public entry fun raise(") and "no map" in frame.note


def test_code_with_no_sources_is_still_called():
    chain, at = deployed(source=b"damaged")
    counter = chain.package(str(at)).counter
    counter["raise"]("ace", arg1=4)
    assert counter.value("ace") == 4
    with pytest.raises(InputError, match="Did you mean Tally"):
        chain.package("Taly")
    with pytest.raises(InputError, match="no code at 0xb0b"):
        chain.package("0xb0b")


def test_a_package_is_reached_on_a_fork(serve, tmp_path):
    chain, at = deployed()
    chain.save(tmp_path / "state.json")
    fork = Chain.fork(
        serve("--state", tmp_path / "state.json", "--clock", "manual").url, engine="bytecode"
    )
    package = fork.package(at)
    package.counter["raise"].call("ace", by=3)
    fork.next_epoch()
    assert (package.counter.value("ace"), fork.epoch) == (3, 2)
    assert failing_frame(package).path.name == "counter.move"


def test_ports_are_packages_too():
    assert Chain().package("econia").registry.get_market_counts()["n_markets"] == 0
