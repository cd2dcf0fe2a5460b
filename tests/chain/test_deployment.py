"""Deploying to objects, to resource accounts and in chunks, with a compiler and without."""

import random

import builds
import histories
import pytest
import recorded
from compiled import PACKAGES, npm_code

from move_emu import Chain, Failure, InputError, Transaction, profiles
from move_emu.chain import chunks
from move_emu.formats import package_metadata
from move_emu.move import bcs
from move_emu.move.address import parse_hex
from move_emu.project import read_package

pytestmark = pytest.mark.usefixtures("framework")

AT_OBJECT, AT_RESOURCE = PACKAGES / "at_object", PACKAGES / "at_resource"
TO_OBJECT = "0x1::object_code_deployment::publish"
TO_RESOURCE = "0x1::resource_account::create_resource_account_and_publish_package"


def called(receipt):
    function = receipt.transaction.function
    return f"{function.module}::{function.name}"


def large(name, folder):
    """Its metadata holds 70 KB of source that will not compress."""
    package = builds.copy(name, folder)
    path, built = builds.build_of(package) / "package-metadata.bcs", read_package(package).metadata
    first = built.modules[0]._replace(source=random.Random(0).randbytes(70_000))
    path.write_bytes(built._replace(modules=(first, *built.modules[1:])).encode())
    return package


def sent_by_hand(sender, function, *arguments):
    chain = Chain(engine="bytecode")
    chain.fund(sender, 10**9)
    return chain.submit(sender, function, *arguments).check()


class TestWithACompiler:
    @pytest.fixture(autouse=True)
    def _compiler(self, compiles):
        pass

    def test_an_object_is_where_the_framework_puts_it_and_costs_what_the_cli_sends(self):
        chain = Chain()
        expected = chain.code_object_address("ace")
        home = chain.publish(AT_OBJECT, object="ace")
        assert home.address == expected == chain.address("at_object")
        assert home.receipt.exact
        assert home.home.check("ace").success
        by_hand = sent_by_hand("ace", TO_OBJECT, *chain.package_arguments(AT_OBJECT))
        assert home.receipt.gas == by_hand.gas

    def test_a_resource_account_takes_its_creator_from_the_packages_names(self):
        chain = Chain()
        home = chain.publish(AT_RESOURCE, resource_account=("deployer", "pond"))
        assert home.address == chain.resource_address("0xde5", b"pond")
        assert home.receipt.exact
        by_hand = sent_by_hand("0xde5", TO_RESOURCE, b"pond", *chain.package_arguments(AT_RESOURCE))
        assert home.receipt.gas == by_hand.gas

    @pytest.mark.parametrize("options", [{}, {"object": "ace"}])
    def test_publishing_again_upgrades_the_object_as_its_owner(self, options, compiles):
        chain = Chain()
        first, second = (chain.publish(AT_OBJECT, **each) for each in ({"object": "ace"}, options))
        assert second.address == first.address
        assert called(second.receipt) == "object_code_deployment::upgrade"
        assert second.receipt.exact
        assert len(compiles()) == 1
        with pytest.raises(Failure, match="ENOT_CODE_OBJECT_OWNER"):
            chain.publish(AT_OBJECT, object="bee")

    def test_a_second_object_is_asked_for_by_its_address(self):
        chain = Chain()
        first = chain.publish(AT_OBJECT, object="ace")
        named = {"at_object": chain.code_object_address("ace")}
        second = chain.publish(AT_OBJECT, object="ace", named_addresses=named)
        assert first.address != second.address == named["at_object"]

    def test_a_package_follows_its_dependency_to_an_object(self, tmp_path):
        chain = Chain()
        sums = chain.publish(PACKAGES / "sums", object="ace")
        chain.save(tmp_path / "state")
        metadata, _ = Chain.load(tmp_path / "state").package_arguments(PACKAGES / "arguments")
        assert (sums.address, "sums") in package_metadata.decode(metadata).dependencies

    def test_chunks_move_the_objects_address(self, monkeypatch):
        monkeypatch.setattr(chunks, "SIZE", 500)
        chain = Chain()
        home = chain.publish(AT_OBJECT, object="ace", chunked=True)
        assert len(home.receipts) > 1
        assert "could not be compiled" not in home.receipt.caveat
        assert home.receipt.events_named("Publish")[0].data["object_address"] == home.address
        upgrade = chain.publish(AT_OBJECT, object="ace", chunked=True).receipt
        assert called(upgrade) == "large_packages::stage_code_chunk_and_upgrade_object_code"


def test_with_no_compiler_the_state_is_set_up_at_the_builds_address():
    chain = Chain()
    home = chain.publish(AT_OBJECT, object="ace")
    assert home.address.short == "0xca11"
    assert "could not be compiled again" in home.receipt.caveat
    assert chain.resource("0xca11", "0x1::object::ObjectCore")["owner"] == chain.address("ace")
    assert "init_module" in profiles.profile(home.receipt).folded()
    assert home.home.check("ace").exact
    assert chain.publish(AT_OBJECT).receipt.events_named("Upgrade")


@pytest.mark.parametrize(
    ("path", "options", "hint"),
    [
        (AT_OBJECT, {"object": "ace"}, "give the option object"),
        (AT_RESOURCE, {"resource_account": ("deployer", b"")}, "resource_account, with deployer"),
    ],
)
def test_without_the_option_the_error_names_it(path, options, hint):
    chain = Chain()
    with pytest.raises(Failure, match=hint):
        chain.publish(path)
    assert chain.publish(path, **options).receipt.success


def test_the_wrong_creator_is_told_the_right_one():
    with pytest.raises(Failure, match="resource account of deployer"):
        Chain().publish(AT_RESOURCE, resource_account=("ace", "seed"))


def test_a_transaction_from_an_address_with_no_key_has_a_caveat():
    chain, options = Chain(), {"resource_account": ("deployer", "seed")}
    chain.publish(AT_RESOURCE, **options).home.mark("deployer")
    for each in ({}, options):
        assert (
            "a resource account and has no key" in chain.publish(AT_RESOURCE, **each).receipt.caveat
        )


def test_so_has_one_from_where_an_object_would_be(compiles):
    chain = Chain()
    named = {"sums": chain.code_object_address("ace")}
    assert "has no key" in chain.publish(PACKAGES / "sums", named_addresses=named).receipt.caveat


def test_a_dependency_gets_the_resource_account_that_it_expects(tmp_path):
    chain, package = Chain(), builds.depending_on(builds.copy("counter", tmp_path), "at_resource")
    assert "not set up" not in chain.publish(package).receipt.caveat
    chain.submit("counter", "0xca12::home::mark").check()


def test_a_dependency_under_another_name_is_missing(tmp_path):
    chain, sums = Chain(), read_package(PACKAGES / "sums")
    metadata, code = sums.metadata._replace(name="Totals").encode(), sums.arguments[1]
    chain.publish(builds.payload(tmp_path / "p.json", metadata, code))
    for path in (PACKAGES / "arguments", builds.payload_of("arguments", tmp_path / "q.json")):
        with pytest.raises(Failure, match=r"EPACKAGE_DEP_MISSING.*sums at 0xca14.*only Totals"):
            chain.publish(path)


def test_a_large_package_goes_in_chunks_that_a_network_would_take(tmp_path):
    chain, package = Chain(), large("counter", tmp_path)
    counter = chain.publish(package, chunked=True)
    first, last = counter.receipts
    assert called(first) == "large_packages::stage_code_chunk"
    assert len(first.transaction.arguments[0]) == 55_003
    assert "refuses" not in last.caveat
    assert "ours stands in" in last.caveat
    assert last.gas.storage_refund > 0
    assert counter.counter.value("counter") == 0
    [listed] = chain.resource("counter", "0x1::code::PackageRegistry")["packages"]
    assert len(listed["modules"][0]["source"]) == 70_000
    assert Chain().publish(package, included_artifacts="none").receipt.exact


@pytest.mark.parametrize("size", [1, 700, 1_500, 10**6])
def test_chunks_hold_the_whole_package(size, monkeypatch):
    monkeypatch.setattr(chunks, "SIZE", size)
    package = read_package(PACKAGES / "pool")
    listed, code = chunks.split(package), [b""] * len(package.modules)
    for chunk in listed:
        assert 0 < len(chunk.metadata) + sum(map(len, chunk.code)) <= size
        for index, piece in zip(chunk.indices, chunk.code, strict=True):
            code[index] += piece
    assert (b"".join(chunk.metadata for chunk in listed), code) == package.arguments


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"sender": "ace"}, "no option sender"),
        ({"objct": "ace"}, "Did you mean object"),
        ({"resource_account": "ace"}, "a creator and a seed"),
        ({"resource_account": ("ace", 1.5)}, "seed"),
        ({"resource_account": ("ace", ""), "object": "ace"}, "not to both"),
        ({"resource_account": ("ace", ""), "chunked": True}, "included_artifacts"),
        ({"object": 1.5}, "address"),
        ({"named_addresses": "a=0x1"}, "is a dict"),
        ({"named_addresses": {"a,b": "0x1"}}, "not a name"),
        ({"named_addresses": {"sums": "0x5ad"}}, "built with sums at 0xca14, not 0x5ad"),
        ({"included_artifacts": "sparce"}, "Did you mean sparse"),
        ({"max_gas": -1}, "max_gas"),
        ({"multisig": "0x5afe"}, "its owners have approved"),
        ({"chunked": True, "nonce": 1}, "must arrive in order"),
    ],
)
def test_bad_options_are_plain_errors_that_change_nothing(options, problem):
    chain = Chain()
    with pytest.raises(InputError, match=problem):
        chain.publish(PACKAGES / "sums", **options)
    assert chain.engine == "ports"


@pytest.mark.parametrize("note", ["to an object", "upgraded there", "to a resource account"])
def test_a_deployment_costs_what_the_real_vm_charged(note, tmp_path):
    lines = histories.read("publishing")
    step = next(line for line in lines if line.get("note") == note)
    chain = Chain.load(recorded.write(tmp_path / "header", lines[:1]), code=npm_code())
    for earlier in recorded.committed(lines[: lines.index(step) + 1]):
        chain.time, sent = earlier["time"], Transaction.decode(parse_hex(earlier["signed"]))
        if earlier is not step:
            chain.execute(sent, writes=False)
    arguments, options = list(map(bcs.Reader, sent.arguments)), {"object": sent.sender}
    if "resource" in note:
        options = {"resource_account": (sent.sender, arguments.pop(0).blob())}
    metadata, code = (
        arguments[0].blob(),
        [arguments[1].blob() for _ in range(arguments[1].length())],
    )
    receipt = chain.publish(builds.payload(tmp_path / "p.json", metadata, code), **options).receipt
    assert (receipt.transaction.function, receipt.caveat) == (sent.function, "")
    assert receipt.gas_used == step["gas_used"]
