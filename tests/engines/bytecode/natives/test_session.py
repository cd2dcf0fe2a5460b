"""The natives that read or change the state, the session or the transaction."""

import hashlib

import attrs
import pytest
from native_bench import STRING, Bench, aborted, option, text

from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.engines.bytecode.natives.code import PublishRequest
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.transaction import Transaction

ALICE, BOB = Address.parse("0xa11ce"), Address.parse("0xb0b")
PAY = TypeTag("pay", (TypeTag("u8"),), BOB, "shop")
SENT = Transaction(ALICE, 3, PAY, (b"\1\2",), 1000, 100, 60, 4)
U64 = ("u64",)


@pytest.fixture
def bench():
    bench = Bench()
    bench.session.identify(SENT)
    return bench


def test_an_aggregators_item_is_free_to_write_until_it_is_read(bench):
    session = bench.session
    counter = bench("aggregator_factory::new_aggregator", [[BOB]], None, 10)
    assert counter == [BOB, hashlib.sha3_256(session.id + bytes(4)).digest(), 10]
    assert len(session.written) == 1 and not session.uncharged
    session.begin(metered=False)
    bench("aggregator::add", counter, None, 7)
    bench("aggregator::sub", counter, None, 2)
    assert len(session.written) == 1 and session.uncharged == session.written
    assert aborted(bench, "aggregator::add", counter, None, 6)[0] == 0x20001
    assert aborted(bench, "aggregator::sub", counter, None, 6)[0] == 0x20002
    assert bench("aggregator::read", counter) == 5
    bench("aggregator::add", counter, None, 1)
    assert not session.uncharged
    bench("aggregator::destroy", counter)
    assert [slot.value for slot in session.written] == [None]


def test_a_stored_aggregator_stays_in_bounds_and_can_be_undone(bench):
    counter = bench("aggregator_v2::create_aggregator", 10, types=U64)
    root = bench.state.slot(StateKey("table", BOB, b""))
    assert not bench("aggregator_v2::try_add", counter, root, 11, types=U64)
    assert not bench("aggregator_v2::try_sub", counter, root, 1, types=U64)
    assert not bench.session.written
    assert bench("aggregator_v2::try_add", counter, root, 10, types=U64)
    assert (counter, bench.session.written) == ([10, 10], {root})
    bench.state.undo(0)
    assert counter == [0, 10]
    assert aborted(bench, "aggregator_v2::create_aggregator", 1, types=("u8",))[0] == 0x30007


def test_a_derived_string_has_room_for_any_number(bench):
    def concat(before, kind):
        arguments = text(before), [42], text("!")
        return bench("aggregator_v2::derive_string_concat", *arguments, types=(kind,))

    assert concat("#", "u64") == [[b"#42!"], bytes(18)]
    assert concat("#" * 100, "u128")[1] == bytes(38)  # The longest needs a second byte of length.
    assert aborted(concat, "#" * 1024, "u64")[0] == 0x30008
    assert bench("aggregator_v2::create_derived_string", text("ab")) == [[b"ab"], bytes(18)]


def test_the_increasing_counter(bench):
    native = "transaction_context::monotonically_increasing_counter_internal"
    assert bench(native, 9) == 9 << 56 | 1 << 24 | 35 << 16 | 1
    bench.session.index = 7
    assert bench(native, 9) == 9 << 56 | 7 << 24 | 35 << 16 | 2
    bench.session.identify(None)
    assert aborted(bench, native, 9)[0] == 0x30001


def test_a_multisig_call_is_not_the_transactions_entry_function(bench):
    entry = bench.struct("transaction_context", "EntryFunctionPayload", unread="bool")
    multisig = bench.struct("transaction_context", "MultisigPayload", a="address", b=option(entry))

    def payloads():
        return [
            bench(f"transaction_context::{name}_payload_internal", result=option(kind))
            for name, kind in (("entry_function", entry), ("multisig", multisig))
        ]

    called = [1, [BOB, text("shop"), text("pay"), [text("u8")], [b"\1\2"]]]
    assert payloads() == [called, [0]]
    bench.session.identify(SENT._replace(multisig=BOB))
    assert payloads() == [[0], [1, [BOB, called]]]
    assert bench.gas == 7350 + 180 * (32 + 4 + 3 + 2 + 2)


def test_randomness_needs_an_unbiasable_entry_function(bench):
    native = "randomness::fetch_and_increment_txn_counter"
    assert aborted(bench, native) == (1, None)
    bench.session.notes["unbiasable"] = True
    assert [bench(native), bench(native)] == [bytes(8), b"\1" + bytes(7)]


def test_a_session_may_ask_to_publish_once(bench):
    deps = [[FRAMEWORK, text("")], [FRAMEWORK, text("coin")]]
    arguments = ALICE, [text("shop")], deps, [bytearray(b"code")], 1
    bench("code::request_publish_with_allowed_deps", *arguments)
    allowed = {FRAMEWORK: {"", "coin"}, ALICE: {"shop"}}
    assert bench.session.notes["code"] == PublishRequest(ALICE, [b"code"], {"shop"}, allowed)
    assert bench.gas == 18380 + 70 * (4 + 32 + 4 + 4)
    again = "code::request_publish", ALICE, [], [], 1
    assert aborted(bench, *again) == (0x30000, None)
    bench.session.begin(metered=False)
    bench(*again)
    assert bench.session.notes["code"].allowed_deps is None


def test_permissioned_signers_need_their_feature(bench):
    signer = bench("permissioned_signer::signer_from_permissioned_handle_impl", ALICE, BOB)
    assert bench("permissioned_signer::is_permissioned_signer_impl", signer)
    assert bench("permissioned_signer::permission_address", signer) == BOB
    assert aborted(bench, "permissioned_signer::permission_address", [0, ALICE]) == (3, None)
    bench.session.release = attrs.evolve(bench.session.release, flags=frozenset())
    assert aborted(bench, "permissioned_signer::permission_address", signer) == (9, None)


def test_borrowing_a_storage_slot(bench):
    key = StateKey("resource", BOB, bench.loader.type(STRING).tag)
    bench.state.put(key, Stored(b"\2hi"))
    native, types = "storage_slot::borrow_storage_slot_resource", ("u8", STRING)
    assert bench(native, [BOB], types=types) == [b"hi"]
    assert bench(f"{native}_mut", [BOB], None, types=types) == ([b"hi"], bench.state.slot(key))
    assert aborted(bench, native, [ALICE], types=types)[0] == 2
    usage = bench("state_storage::get_state_storage_usage_only_at_epoch_beginning")
    assert usage == [1, key.size + 3]


def test_printing_is_free(bench):
    bench("debug::native_print", text("42"))
    assert (bench.session.output, bench.gas) == (["[debug] 42"], 0)


def test_whether_a_consensus_configuration_has_validator_transactions(bench):
    reputation = b"\2\1" + bytes(44) + b"\1" + bytes(4)
    jolteon = b"\2\1" + bytes(16) + reputation + bytes(8) + b"\1\1"
    on = b"\1" + bytes(16)
    for config, expected in [
        (b"\2" + jolteon + on, True),
        (b"\4" + jolteon + on + b"\1" + bytes(8) + b"\1", True),
        (b"\3\1" + bytes(8) + b"\0" + on + b"\0", True),
        (b"\2" + jolteon + b"\0", False),
        (b"\2" + jolteon + on + b"\0", False),
        (b"", False),
    ]:
        assert bench("consensus_config::validator_txn_enabled_internal", config) is expected
