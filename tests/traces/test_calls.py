"""The tree of calls: what it holds, how it reads, and where it stops."""

import itertools
import json

import mapped
import pytest
import recorded
from bare_chain import chain_of
from compiled import mainnet_code, npm_code

from move_emu import Chain, InputError
from move_emu.recordings.reading import Recording
from move_emu.traces import Call, Note, Omitted, model, tree


def functions(trace):
    calls = (entry for call in trace.calls for entry in (call, *call.walk()))
    return [call.function for call in calls if isinstance(call, Call)]


def test_a_call_has_its_arguments_results_and_gas(chain):
    [swap] = mapped.swap(chain).trace().calls
    quote = swap.calls[0]
    assert (swap.function, quote.function) == ("pool::pool::swap", "pool::pool::quote")
    assert (quote.arguments["paid"].data, quote.results[0].data) == (10_000, 39_486)
    assert sum(call.gas for call in swap.calls) < swap.gas
    notes = [entry for entry in swap.walk() if isinstance(entry, Note)]
    assert [note.kind for note in notes[:3]] == ["read", "write", "event"]
    assert notes[-1].value.data["received"] == 39_486


def test_the_tree_reads_as_move(chain):
    text = mapped.swap(chain).trace().text()
    assert "├─ pool::quote(at: @market, sells_x: true, paid: 10000) → 39486\n" in text
    assert "pool::reserves(at: @market) → (1000000, 4000000)" in text
    assert "emit Withdraw { store: ace/GOLD@0x7c31, amount: 10000 }" in text
    assert max(map(len, text.split("\n"))) <= 120


def test_depth_counts_levels_into_the_framework(chain):
    receipt = mapped.swap(chain)
    own, usual, whole = (set(functions(receipt.trace(depth))) for depth in (0, 1, None))
    assert {name.partition("::")[0] for name in own} == {"pool"}
    assert "0x1::signer::address_of" in usual - own
    assert "0x1::signer::borrow_address" in whole - usual
    with pytest.raises(InputError, match="depth is 0 or more"):
        receipt.trace(-1)


def test_a_hook_is_shown_however_deep_the_framework_calls_it(chain):
    chain.submit("pool", "pool::tokens::create", "TAX", True).check()
    taxed = chain.object_address("pool", "TAX")
    chain.submit("ace", "pool::tokens::mint", taxed, 1000).check()
    transfer = "0x1::primary_fungible_store::transfer<0x1::fungible_asset::Metadata>"
    assert "pool::tokens::withdraw" in functions(
        chain.submit("ace", transfer, taxed, "pool", 500).trace()
    )


def test_a_function_is_picked_by_the_end_of_its_name(chain):
    receipt = mapped.swap(chain)
    picked = receipt.trace(function="fungible_asset::balance")
    assert [call.results[0].data for call in picked.calls] == [10**6, 4 * 10**6]
    assert sum(picked.parts.values()) == receipt.gas.total
    assert "no call of qoute. Did you mean quote?" in receipt.trace(function="qoute").text()


@pytest.mark.parametrize(
    ("call", "shown"),
    [
        (("enums", 2, False), "Shape::Circle { at: Point { x: 1, y: 2 }, radius: 9 }"),
        (("enums", 3, False), "some(Point { x: 3, y: 0 })"),
        (("references", True, 1, 2), "Pair(Point { x: 77, y: "),
        (
            ("arguments", "é\x1b[2J\n", None, [], [b"\0"], "ace"),
            r'text: "é\u001b[2J\n", maybe: none',
        ),
        (("arguments", "a" * 5000, 7, [], [], "0xb0b"), '…" (5,000 characters), maybe: some(7)'),
        (("vectors", 0, list(range(500)), 0, 0), "v: [0, 1, 2, 3, 4, 5, 6, 7, … 492 more]"),
    ],
)
def test_values_are_spelled_and_cut_short(chain, call, shown):
    text = chain.submit("ace", f"lab::values::{call[0]}", *call[1:]).trace().text()
    assert shown in text
    assert "\x1b" not in text


def test_a_long_tree_is_folded_and_says_so(chain):
    trace = chain.submit("ace", "lab::limits::scatter", 30).trace()
    short, whole = (trace.text(lines).partition("\nsuccess")[0] for lines in (40, None))
    assert short.count("\n") <= 41
    assert "more, with calls of table::add" in short
    assert "--trace-all" in short
    assert whole.count("write Many.items[") == 30


def test_past_its_limit_a_trace_counts_what_it_leaves_out(chain, monkeypatch):
    monkeypatch.setattr(tree, "MOST_ENTRIES", 30)
    receipt = chain.submit("ace", "lab::limits::scatter", 10**6, max_gas=300)
    trace = receipt.trace()
    scatter = trace.calls[-1]
    kept = [entry for entry in scatter.walk() if not isinstance(entry, Omitted)]
    assert (receipt.outcome.status, len(kept)) == ("OutOfGas", 29)
    assert isinstance(left_out := scatter.entries[-1], Omitted)
    assert 0 < scatter.gas - left_out.gas - sum(call.gas for call in scatter.calls) < left_out.gas
    assert f"… {left_out.calls} calls and {left_out.notes} notes left out" in trace.text()
    assert trace.frames[0].locals["i"].data > 20


def test_a_large_value_is_not_kept(chain):
    trace = chain.submit("ace", "lab::limits::grow", 13).trace(depth=0)
    [filled] = trace.calls[0].calls[0].results
    assert (filled.bcs, filled.size > model.LARGEST_VALUE) == (None, True)
    assert "→ vector<u128> (… 131,074 bytes)" in trace.text()


def test_a_phantom_type_that_the_run_never_loaded_is_not_needed():
    code = """
    module 0xcafe::far
    struct Thing has drop {n: u8}
    module 0xcafe::m
    use far::Thing
    struct Tag<phantom> has drop {id: u8}
    fun take(tag: Tag<vector<far::Thing>>); Ret
    entry fun run(); LdU8 7; Pack Tag<vector<far::Thing>>; Call take; Ret
    """
    trace = chain_of(code).submit("home", "home::m::run").trace()
    assert "m::take(Tag { id: 7 })" in trace.text()


def test_deep_recursion_can_be_printed_and_read_as_json(chain):
    trace = chain.submit("ace", "lab::limits::recurse", 2000).trace()
    assert trace.text().count("\n") < 70
    assert json.loads(json.dumps(trace.to_json()))["frames"][-1]["arguments"] == {"n": "978"}


def test_views_and_direct_calls_have_traces(chain):
    viewed = chain.run_view("lab::numbers::collatz", 6).trace()
    assert "numbers::collatz(n: 6) → (8, 16)" in viewed.text()
    assert "limits::descend(n: 0) → 0" in chain.run_call("lab::limits::descend", 2).trace().text()


def test_tracing_leaves_the_chain_and_the_receipt_alone(chain):
    receipt = mapped.swap(chain)
    before = list(chain.state.items()), chain.version, repr(receipt.writes), repr(receipt.gas)
    assert receipt.trace(None).text() == receipt.trace(None).text()
    assert before == (
        list(chain.state.items()),
        chain.version,
        *map(repr, (receipt.writes, receipt.gas)),
    )


def test_one_without_its_writes_is_refused(chain):
    receipt = chain.execute(chain.transaction("ace", "lab::limits::spin", 1), writes=False)
    with pytest.raises(InputError, match="writes=False"):
        receipt.trace()


def test_ports_have_the_calls_without_values():
    chain = Chain()
    chain.fund("ace", 10**9)
    trace = chain.submit("ace", "0x1::aptos_account::transfer", "0xb0b", 5).trace()
    assert "─ fungible_asset::unchecked_deposit\n" in trace.text()
    assert "emit Deposit { store: APT@0x" in trace.text()


def _recordings():
    for path in sorted(recorded.FOLDER.glob("*/*.jsonl.xz")):
        if path.parent.name != "verifier":  # Those hold verdicts on modules, and run nothing.
            yield pytest.param(path, id=f"{path.parent.name}/{path.name.partition('.jsonl')[0]}")


@pytest.mark.parametrize("path", list(_recordings()))
def test_the_gas_of_a_trace_adds_up_to_the_receipts(path):
    """For a few early steps of each recording."""
    with Recording(path) as opened:
        options = {}
        if "code" in opened.header:
            options["code"] = [npm_code() if "npm" in path.parent.name else mainnet_code()]
        chain = opened.chain(**options)
        results = [step.run(chain) for step in itertools.islice(opened, 8)]
    for result in results[::-4]:
        parts = result.trace().parts
        assert sum(parts.values()) == result.gas.total
        assert min(parts.values()) >= 0
    assert results
