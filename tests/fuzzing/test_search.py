"""What the fuzzer finds from Python. Each run has a seed and a number of calls, so it repeats."""

import pytest

from move_emu import InputError, scenario
from move_emu.fuzzing import fuzz


@pytest.mark.parametrize(
    ("module", "calls", "shortest"),
    [("ledger", 300, 2), ("vault", 600, 3), ("auction", 3_000, 5), ("gate", 4_000, 4)],
)
def test_a_flaw_is_found_and_shrunk_to_its_shortest(traps, module, calls, shortest):
    [(name, found)] = fuzz(*traps, calls=calls, only=module).findings.items()
    assert (name.partition("::")[0], found.calls) == (module, shortest)


@pytest.mark.parametrize("module", ["relay", "dial"])
def test_a_flaw_that_needs_twenty_calls(snares, module):
    [found] = fuzz(*snares, calls=3_000, only=module).findings.values()
    assert 20 <= found.calls <= 22


def test_a_root_an_earlier_setting_and_two_signers(snares):
    """Most seeds need more calls than this one."""
    [found] = fuzz(*snares, calls=5_000, seed=3, only="riddle").findings.values()
    first, second = found.statements
    assert first.endswith("riddle::set(setting: 999_999_997)")
    assert "x: 1_234_567, hint: option::some([-1])) with signers = [" in second


def test_a_sound_invariant_holds_and_the_chain_is_left_as_it_was(traps):
    chain, _ = traps
    before = chain.version, chain.time, dict(chain.state.items())
    report = fuzz(*traps, calls=400, only="tally").check()
    assert (report.calls, report.tallies["tally::put"].failures.keys()) == (400, {"tally::ERANGE"})
    assert (chain.version, chain.time, dict(chain.state.items())) == before


def test_a_seed_gives_the_same_run_and_another_does_not(traps):
    first, again, other = (fuzz(*traps, calls=300, seed=n, only="auction") for n in (1, 1, 2))
    assert first.to_json() == again.to_json()
    assert first.tallies != other.tallies


def test_a_run_leaves_no_account_that_would_send_in_the_next(snares):
    chain, _ = snares
    first, again = (fuzz(*snares, calls=100, only="riddle") for _ in range(2))
    assert first.to_json() == again.to_json()
    assert "issuer" not in chain.accounts


def test_an_invariant_in_python_and_its_calls_as_a_scenario(traps):
    def total_is_small(chain):
        assert chain.resource("traps", "traps::tally::Tally")["total"] < 2**32

    with pytest.raises(AssertionError, match="total_is_small is broken after 2 calls"):
        (report := fuzz(*traps, [total_is_small], calls=1_000, only="tally")).check()
    chain, _ = traps
    with chain.snapshot():
        calls = report.set_up + report.findings["total_is_small"].text
        assert not scenario.run(scenario.parse(calls), chain).failures
        with pytest.raises(AssertionError):
            total_is_small(chain)


def test_an_invariant_that_is_false_from_the_start(traps):
    report = fuzz(*traps, [lambda chain: False], calls=5, only="tally")
    assert report.findings["<lambda>"].calls == 0


def test_the_costliest_calls_and_what_grows(traps):
    report = fuzz(*traps, calls=1_500, only=["enrol", "pay_all", "rebalance"], depth=6)
    assert report.costliest["costs::rebalance"].gas_used > 160_000
    worst = report.growing[0]
    assert (worst.function, worst.cause) == ("costs::pay_all", "costs::enrol")

    chain, package = traps
    with chain.snapshot():
        chain.fund("ace", 10**12)
        spent = sum(package.costs.enrol("ace").net_cost for _ in range(worst.calls * 49 // 50))
        last = package.costs.pay_all.simulate("ace", max_gas=2_000_000).check()
    assert 0.96 < last.gas.execution / chain.schedule[worst.limit] < 1
    assert 0.96 < spent / worst.cost < 1


def test_growth_that_takes_a_new_account_for_each_call(snares):
    report = fuzz(*snares, calls=100, only=["arrive", "toast"])
    worst = report.growing[0]
    assert (worst.function, worst.limit) == ("guests::toast", "txn.max_execution_gas")
    assert 400 < worst.calls < 700  # Its cost is quadratic: a line would give about 1,700.


def test_a_failure_that_is_no_abort_is_a_finding_on_request(snares):
    fault = "ARITHMETIC_ERROR in guests::share"
    listed = fuzz(*snares, calls=100, only="share")
    assert (listed.faults, listed.findings) == ([fault], {})
    assert fuzz(*snares, calls=100, only="share", faults=True).findings[fault].calls == 1


def test_arguments_are_fixed_or_bounded(snares):
    bounds = {"share.bill": range(1, 100), "tip": 5, "payers": {1, 2}}
    report = fuzz(*snares, calls=200, only="share", arguments=bounds)
    assert report.tallies["guests::share"].successes == 200


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "knok"}, "no entry function or module knok. Did you mean knock?"),
        ({"only": "gate", "exclude": "gate"}, "there is no entry function to call"),
        ({"arguments": {"knock.cod": 1}}, "has the parameter knock.cod. Did you mean code?"),
        ({"arguments": {"days": range(300)}}, "days of list: a u8 must be from 0 to 255"),
        ({"arguments": {"word": range(3)}}, "only an integer can have a range"),
        ({"senders": "0x1"}, "a sender is an account's name"),
        ({"calls": 0}, "must be above 0"),
    ],
)
def test_a_mistaken_choice_is_named(traps, options, message):
    with pytest.raises(InputError, match=message):
        fuzz(*traps, **options)
