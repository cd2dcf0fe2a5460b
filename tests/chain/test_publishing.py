"""`Chain.publish`: what it installs, how it changes engine, and what it leaves on failure."""

import random

import builds
import pytest
from compiled import PACKAGES, npm_code

from move_emu import Chain, Failure, InputError, profiles
from move_emu.formats import package_metadata
from move_emu.project import read_package

COUNTER, RAISE, VALUE = PACKAGES / "counter", "counter::counter::raise", "counter::counter::value"
TRANSFER = "0x1::aptos_account::transfer"


def test_a_build_brings_its_own_framework(tmp_path):
    package = builds.with_framework(builds.copy("counter", tmp_path / "mon café"))
    for chain in (Chain(), Chain(engine="bytecode")):
        receipt = chain.publish(package).receipt
        assert (chain.engine, receipt.exact, chain.view(VALUE, "counter")) == ("bytecode", True, 0)


def test_a_framework_that_cannot_be_read_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("MOVE_EMU_FRAMEWORK", str(tmp_path / "nowhere"))
    with pytest.raises(InputError, match=r"MOVE_EMU_FRAMEWORK: cannot read"):
        Chain().publish(COUNTER)


def test_with_no_framework_it_says_what_to_run_and_changes_nothing():
    chain = Chain()
    with pytest.raises(InputError, match=r"holds no framework.*aptos move compile"):
        chain.publish(COUNTER)
    assert chain.engine == "ports"
    with pytest.raises(InputError, match="needs the framework's bytecode"):
        Chain(engine="bytecode").fund("ace", 1)


@pytest.mark.usefixtures("framework")
class TestWithAFramework:
    def test_it_costs_what_the_plain_transaction_does(self, tmp_path):
        package, chain = read_package(COUNTER), Chain(code=npm_code())
        chain.fund(package.address, 10**10)
        arguments = package.serialized, [module.data for module in package.modules]
        plain = chain.submit(package.address, "0x1::code::publish_package_txn", *arguments).check()
        for path in (COUNTER, builds.payload_of("counter", tmp_path / "p.json")):
            assert Chain().publish(path).receipt.gas == plain.gas

    def test_funds_and_time_outlive_the_change_of_engine_and_a_revert_undoes_it(self):
        chain = Chain()
        chain.fund("ace", 123)
        chain.time = 2 * 10**15
        with chain.snapshot():
            chain.publish(COUNTER)
            assert (chain.balance("ace"), chain.time) == (123, 2 * 10**15)
            later = chain.snapshot()
        assert (chain.engine, chain.balance("ace")) == ("ports", 123)
        assert chain.view("econia::registry::get_market_counts")["n_markets"] == 0
        with pytest.raises(InputError, match="future that was reverted"):
            chain.revert(later)

    def test_it_is_refused_where_ports_are_wanted(self):
        used, rich = Chain(), Chain()
        used.fund("ace", 10**9)
        used.submit("ace", TRANSFER, "0xb0b", 1).check()
        rich.fund("ace", 5, "faucet::example_usdc::ExampleUSDC")
        for chain, reason in (
            (used, "already run ports"),
            (rich, "already run ports"),
            (Chain(engine="ports"), "told to run ports"),
            (Chain("aptos-1.4"), "aptos-1.45 and later"),
        ):
            with pytest.raises(InputError, match=reason):
                chain.publish(COUNTER)
            assert chain.engine == "ports"

    def test_a_loaded_state_of_ports_carries_on(self, tmp_path):
        chain = Chain()
        chain.fund("ace", 10**9)
        chain.submit("ace", TRANSFER, "0xb0b", 7).check()
        chain.save(tmp_path / "state")
        loaded = Chain.load(tmp_path / "state")
        loaded.publish(COUNTER).counter["raise"]("ace", 3)
        assert (loaded.balance("0xb0b"), loaded.view(VALUE, "ace")) == (7, 3)

    def test_publishing_again_upgrades_and_keeps_the_state(self, tmp_path):
        chain, newer = Chain(), builds.copy("counter", tmp_path)
        limit = [b"\x06" + number.to_bytes(8, "little") for number in (100, 200)]  # LdU64
        builds.edit(newer / "build/counter/bytecode_modules/counter.mv", *limit)
        chain.publish(COUNTER).counter["raise"]("counter", 100)
        with chain.snapshot():
            [event] = chain.publish(newer).receipt.events_named("PublishPackage")
            assert event.data["is_upgrade"]
            chain.submit("counter", RAISE, 100).check()
        assert chain.submit("counter", RAISE, 100).outcome.name == "ETOO_HIGH"

    def test_an_immutable_package_cannot_be_upgraded(self, tmp_path):
        chain, package = Chain(), builds.without_metadata(builds.copy("counter", tmp_path))
        builds.edit(package / "Move.toml", b"[addr", b'upgrade_policy = "immutable"\n[addr')
        assert "cost of publishing is approximate" in chain.publish(package).receipt.caveat
        assert chain.submit("counter", RAISE, 1).exact
        with pytest.raises(Failure, match="EUPGRADE_IMMUTABLE"):
            chain.publish(package)

    def test_a_dependency_is_installed_once_with_its_registry_and_its_maps(self, tmp_path):
        chain, package = Chain(), builds.depending_on(builds.copy("pool", tmp_path), "counter")
        chain.publish(package)
        owner = chain.account("counter").address
        chain.fund(owner, 10**9)
        assert chain.view(f"{owner}::counter::value", at=owner) == 0
        chain.submit(owner, f"{owner}::counter::raise", by=4).check()
        chain.publish(package)
        assert chain.view(f"{owner}::counter::value", owner) == 4
        [listed] = chain.resource(owner, "0x1::code::PackageRegistry")["packages"]
        assert (listed["name"], listed["modules"][0]["name"]) == ("counter", "counter")

    def test_a_dependency_that_nothing_holds_is_named(self, tmp_path):
        package, chain = read_package(PACKAGES / "pool"), Chain()
        needs = package_metadata.Dependency(chain.address("counter"), "Tally")
        metadata = package.metadata._replace(dependencies=(*package.metadata.dependencies, needs))
        code = [module.data for module in package.modules]
        path = builds.payload(tmp_path / "p.json", metadata.encode(), code)
        with pytest.raises(InputError, match="pool needs the package Tally at 0x"):
            chain.publish(path)
        assert Chain(code=COUNTER).publish(path).receipt.success

    def test_a_package_over_the_limit_of_size_is_published_with_a_caveat(self, tmp_path):
        chain, package = Chain(), builds.without_metadata(builds.copy("counter", tmp_path))
        comment = f"// {random.Random(0).randbytes(70_000).hex()}\n".encode()
        for path in package.rglob("counter.move"):
            path.write_bytes(path.read_bytes() + comment)
        receipt = chain.publish(package).receipt
        assert "--chunked-publish" in receipt.caveat
        assert "publish_package_txn" in profiles.profile(receipt).folded()
        again = chain.transaction("counter", receipt.transaction.function, bytes(70_000), [])
        assert chain.execute(again).outcome.name == "EXCEEDED_MAX_TRANSACTION_SIZE"
