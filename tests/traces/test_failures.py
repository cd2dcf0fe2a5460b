"""A failure shows its values, with no option."""

import attrs
import builds
import mapped
import pytest
from assembler import assemble
from bare_chain import chain_of
from compiled import PACKAGES

from move_emu import Failure, UnsupportedError
from move_emu.engines.bytecode.sources import frames
from move_emu.profiles import profile
from move_emu.traces.stepping import Stepper
from move_emu.traces.tree import Tree

MOST = 2**64 - 1


def data(values):
    return {name: value.data for name, value in values.items()}


def test_a_refused_swap_says_why_and_by_how_much(chain):
    assert str(Failure(mapped.swap(chain, least=40_000))).split("\n")[3:] == [
        "    assert!(received >= least, ESLIPPAGE);",
        "    arguments: trader = signer(@ace), at = @market, sells_x = true, paid = 10000,"
        " least = 40000",
        "    locals:    received = 39486",
        "Last comparison: 39486 >= 40000 is false, and the two differ by 514.",
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (("numbers::on_u64", 1, 5, 7), "5 - 7 underflows: it is 2 below 0, the least u64"),
        (("numbers::on_u8", 2, 200, 2), "200 * 2 overflows: it is 145 above 255, the greatest u8"),
        (("numbers::on_u8", 4, 9, 0), "9 % 0 divides by zero"),
        (("numbers::on_u8", 8, 1, 9), "1 << 9 shifts too far, as a u8 has 8 bits"),
        (("numbers::on_i8", 3, -128, -1), "-128 / -1 overflows: it is 1 above 127"),
        (("numbers::on_i8", 5, -128, 0), "-(-128) overflows"),
        (("numbers::cast_i8", 3, -2), "-2 as u64 underflows: it is 2 below 0"),
        (("numbers::literals", 9), "index 9 is past the end of the vector, whose length is 6"),
        (("values::vectors", 0, [1, 2], 0, 5), "index 5 is past the end"),
        (("values::vectors", 1, [], 0, 0), "the vector is empty"),
        (("values::vectors", 2, [1], 0, 0), "elements are left in the vector, whose length is 1"),
        (("values::enums", 0, True), "Shape::Empty is not a variant that has this field"),
    ],
)
def test_a_failed_operation_shows_its_operands(chain, call, cause):
    assert f"\nCause: {cause}" in chain.submit("ace", f"lab::{call[0]}", *call[1:]).failure_text()


def test_a_resource_that_is_missing_or_there_names_the_account(chain):
    missing = chain.run_view("counter::counter::value", "ace").trace()
    assert missing.cause == "Cause: @ace holds no such resource."
    chain.submit("ace", "lab::limits::store", 0).check()
    again = chain.submit("ace", "lab::limits::store", 0).trace()
    assert again.cause == "Cause: @ace already holds a Blob."


def test_no_operand_is_blamed_for_a_lack_of_gas(chain):
    chain.submit("ace", "lab::limits::spin", 1)
    trace = chain.submit("ace", "lab::limits::spin", 10**6, max_gas=60).trace()
    assert (trace.result.outcome.status, trace.cause) == ("OutOfGas", "")
    assert trace.frames[-1].locals.keys() == {"x", "i"}


def test_a_variable_keeps_its_value_when_the_compiler_uses_its_local_again(chain):
    """`least` shares a local with a temporary that holds 0, and `net` one with a divisor."""
    poor = chain.submit("ace", "pool::pool::swap", "market", True, 2 * 10**6, 777).trace()
    assert data(poor.frames[0].arguments)["least"] == 777
    assert list(poor.frames[0].locals) == ["received"]
    chain.replace("pool::pool::reserves", 0, 5)
    [quote] = chain.run_view("pool::pool::quote", "market", True, 0).trace().frames[:1]
    assert data(quote.locals) == {"x": 0, "y": 5, "into": 0, "from": 5, "net": 0}
    chain.replace("pool::pool::reserves", 7, MOST)
    quoted = chain.run_view("pool::pool::quote", "market", True, 10_000)
    quoted.repeat(stepper := Stepper(quoted.program, Tree(quoted, 0)))
    assert data(stepper.steps[-1].variables)["net"] == 9970


def test_events_from_before_an_abort_are_listed_as_undone(chain):
    failed = chain.submit("ace", "lab::limits::shout", 1)
    assert failed.events_named("Note") == []
    assert failed.failure_text().endswith("Events undone:\n  Note { value: [0, 0] }")
    assert "emit Note { value: [0, 0] } (undone)" in failed.trace().text()


def test_without_a_map_values_go_by_their_numbers():
    chain = mapped.chain_with(next(PACKAGES.glob("counter/**/counter.mv")).read_bytes())
    text = chain.submit("ace", "counter::counter::raise", 101).failure_text()
    assert "arguments: arg0 = signer(@ace), arg1 = 101" in text


def test_a_source_line_cannot_act_on_a_terminal(chain, monkeypatch):
    located = frames._at
    line = "abort 1 // \x1b[2J"
    monkeypatch.setattr(frames, "_at", lambda *given: attrs.evolve(located(*given), text=line))
    failed = chain.submit("ace", "counter::counter::raise", 101)
    for text in (str(Failure(failed)), failed.trace().text()):
        assert r"abort 1 // \x1b[2J" in text


def test_a_failure_is_explained_after_the_chain_has_moved_on(chain):
    refused = mapped.swap(chain, least=40_000)
    mapped.swap(chain).check()
    assert data(refused.trace().frames[0].locals) == {"received": 39_486}


def test_one_that_kept_no_reads_has_its_lines_alone_unless_the_chain_was_told():
    chain = mapped.chain_with("counter")
    sent = chain.transaction("ace", "counter::counter::raise", 101)
    plain = chain.execute(sent, commit=False, writes=False)
    assert plain.failure_text().endswith("ETOO_HIGH);")
    chain.trace_failures()
    before = chain.balance("ace")
    told = chain.execute(sent, writes=False)
    assert "by = 101" in told.failure_text()
    assert (told.gas, chain.balance("ace")) == (plain.gas, before - told.fee)


def test_a_multisig_accounts_call_fails_inside_a_success(chain):
    accounts = chain.package("0x1").multisig_account
    safe = accounts.get_next_multisig_account_address("ace")
    accounts.create("ace", 1, [], [])
    call = "counter::counter::raise", 101
    accounts.create_transaction("ace", safe, chain.transaction("ace", *call).payload.for_multisig())
    receipt = chain.submit("ace", *call, multisig=safe)
    assert (receipt.success, receipt.failure.name) == (True, "ETOO_HIGH")
    assert receipt.stack[0].line == 20
    assert "but the multisig account's call failed: Move abort" in profile(receipt).vm_status
    text = receipt.trace().text()
    assert "success, but the multisig account's call failed: abort counter::ETOO_HIGH" in text
    assert "Last comparison: 101 <= 100 is false" in text


def test_a_script_has_its_name(chain):
    script = chain.script(next(PACKAGES.glob("lab/**/split.mv")), builds.APT)
    assert chain.submit("ace", script, "0xb1", "0xb2", 3, b"").stack[0].function == "script::split"


def test_a_missing_native_shows_the_functions_that_led_to_it():
    code = """
    module 0x1::hash
    public native fun next_years_hash()
    module 0xcafe::m
    fun inner(); Call hash::next_years_hash; Ret
    entry fun outer(); Call inner; Ret
    """
    with pytest.raises(UnsupportedError, match="next_years_hash is not supported") as caught:
        chain_of(code).submit("home", "home::m::outer")
    assert str(caught.value).split("\n")[1:4] == [
        "Move stack, innermost last:",
        "  home::m::outer at offset 0",
        "  home::m::inner at offset 0",
    ]


def test_print_stack_trace_prints_the_stack_at_the_price_of_an_empty_one(monkeypatch):
    code = """
    extern module 0x1::debug
    public fun print_stack_trace()
    module 0xcafe::m
    fun inner(); Call debug::print_stack_trace; Ret
    entry fun outer(); Call inner; Ret
    """
    chain = mapped.chain_with(*assemble(code))
    receipt = chain.simulate("ace", "0xcafe::m::outer")
    assert receipt.debug_output[0].split("\n")[1:] == [
        "  0xcafe::m::outer at offset 0",
        "  0xcafe::m::inner at offset 0",
    ]
    monkeypatch.setattr("move_emu.engines.bytecode.natives.debug.stack_text", lambda _: "")
    empty = chain.simulate("ace", "0xcafe::m::outer")
    assert (empty.debug_output, empty.gas) == (["[debug] "], receipt.gas)
