"""--gas-report and --gas-snapshot."""

import json

import pytest

from move_emu import Chain

TRANSFER = "framework::aptos_account::transfer"
TESTS = """
    import pytest
    from hypothesis import given, settings, strategies as st
    from paying import pay

    @pytest.fixture
    def prepared(chain):
        pay(chain, "cat")

    def test_one(chain, prepared):
        pay(chain)
        chain.simulate("ace", "0x1::aptos_account::transfer", "bee", 1)

    def test_two(chain):
        pay(chain)
        pay(chain)

    def test_idle(chain):
        pass

    @settings(derandomize=True, deadline=None, max_examples=3)
    @given(st.integers())
    def test_random(chain, number):
        pay(chain)
"""
UPDATE, CHECK = "--gas-snapshot=update", "--gas-snapshot=check"


@pytest.fixture(scope="module")
def costs():
    """Of a first and a second payment to one account."""
    chain = Chain()
    chain.fund("ace", 10**9)
    bee = chain.account("bee")
    chain.submit("ace", TRANSFER, chain.account("cat"), 1)
    return [chain.submit("ace", TRANSFER, bee, 1).gas_used for _ in range(2)]


@pytest.fixture
def suite(project):
    project.makepyfile(test_pay=TESTS)
    return project


@pytest.fixture
def saved(suite):
    suite.runpytest(UPDATE).assert_outcomes(passed=4)
    return suite.path / "gas-snapshot.json"


def entries(path, network="aptos-1.50"):
    return json.loads(path.read_text())["networks"][network]


def shift(path, test, gas):
    data = json.loads(path.read_text())
    data["networks"]["aptos-1.50"][f"test_pay.py::{test}"][TRANSFER]["gas"] += gas
    path.write_text(json.dumps(data))


def test_the_report_sums_up_what_tests_submit(project):
    chain = Chain()
    chain.fund("ace", 10**9)
    bee = chain.account("bee")
    high, middle, low = (chain.submit("ace", TRANSFER, bee, 1).gas_used for _ in range(3))
    failed = chain.submit("ace", TRANSFER, bee, 10**15).gas_used
    project.makepyfile("""
        from paying import pay
        def test(chain):
            for _ in range(3):
                pay(chain)
            chain.submit("ace", "0x1::aptos_account::transfer", "bee", 10**15)
            chain.submit("ace", "0x1::aptos_account::transfer", "bee", 1, sequence_number=99)
    """)
    rows = [
        line.replace(",", "").replace("*", "").split()
        for line in project.runpytest("--gas-report").outlines
    ]
    mean = round((high + middle + low) / 3)
    assert [row for row in rows if row[:1] == [TRANSFER]] == [
        [TRANSFER, *map(str, (3, low, middle, mean, high))],
        [TRANSFER, "(failed)", "1", *[str(failed)] * 4],
    ]
    assert "gas report" not in project.runpytest().stdout.str()


def test_the_file_holds_what_test_bodies_submit(saved, costs):
    found = entries(saved)
    assert list(found) == ["test_pay.py::test_one", "test_pay.py::test_two"]
    assert found["test_pay.py::test_one"] == {TRANSFER: {"calls": 1, "gas": costs[0]}}
    assert found["test_pay.py::test_two"][TRANSFER]["calls"] == 2


def test_a_rise_fails_the_test_and_leaves_the_file(suite, saved):
    suite.runpytest(CHECK).assert_outcomes(passed=4)
    before = saved.read_bytes()
    result = suite.runpytest(CHECK, "--move-set=txn.storage_fee_per_state_slot=900_000")
    result.assert_outcomes(passed=2, failed=2)
    result.stdout.fnmatch_lines(["Gas rose above *", f"  {TRANSFER}: * was * (+*%)"])
    assert result.ret == 1
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("tolerance", "failed"), [("0", 1), ("4", 1), ("5", 0), ("0.01%", 1), ("5%", 0)]
)
def test_tolerance_is_for_each_call_or_in_percent(suite, saved, tolerance, failed):
    shift(saved, "test_two", -10)
    result = suite.runpytest(CHECK, f"--gas-snapshot-tolerance={tolerance}", "-k", "two")
    result.assert_outcomes(passed=1 - failed, failed=failed)


def test_a_fall_passes_and_is_listed(suite, saved):
    shift(saved, "test_one", 10)
    result = suite.runpytest(CHECK)
    result.assert_outcomes(passed=4)
    result.stdout.fnmatch_lines(["Gas fell*", "  test_pay.py::test_one: *(-10, *"])


def test_each_network_has_its_own_entries(suite, saved):
    older, newest = "--move-network=aptos-1.4", entries(saved)
    result = suite.runpytest(CHECK, older)
    result.assert_outcomes(passed=2, failed=2)
    result.stdout.fnmatch_lines(["This test is missing from gas-snapshot.json, for aptos-1.4:"])
    suite.runpytest(UPDATE, older)
    suite.runpytest(CHECK, older).assert_outcomes(passed=4)
    assert entries(saved) == newest != entries(saved, "aptos-1.4")


@pytest.mark.parametrize("selection", ["-kone", "test_pay.py::test_one"])
def test_updating_some_tests_keeps_the_rest(suite, saved, selection):
    right = entries(saved)
    shift(saved, "test_one", 1)
    shift(saved, "test_two", 1)
    wrong = entries(saved)
    suite.runpytest(UPDATE, selection).assert_outcomes(passed=1)
    assert entries(saved) == wrong | {"test_pay.py::test_one": right["test_pay.py::test_one"]}


def test_a_failing_test_keeps_its_entry_and_a_deleted_one_loses_it(suite, saved):
    before = entries(saved)
    suite.makepyfile(test_pay="def test_one(chain): assert False")
    suite.runpytest(UPDATE).assert_outcomes(failed=1)
    assert entries(saved) == {"test_pay.py::test_one": before["test_pay.py::test_one"]}


@pytest.mark.parametrize("text", ["def test_one(chain): raise KeyboardInterrupt", "import lost"])
def test_a_run_that_does_not_finish_writes_nothing(suite, saved, text):
    before = saved.read_bytes()
    suite.makepyfile(test_pay=text)
    assert suite.runpytest(UPDATE, no_reraise_ctrlc=True).ret == pytest.ExitCode.INTERRUPTED
    assert saved.read_bytes() == before


def test_workers_give_the_same_file_report_and_failures(suite, saved):
    serial, report = saved.read_text(), suite.runpytest("--gas-report").outlines
    saved.write_text(serial.replace("test_two", "test_old"))
    result = suite.runpytest(UPDATE, "--gas-report", "-n2")
    assert saved.read_text() == serial
    assert next(line for line in report if TRANSFER in line) in result.outlines
    shift(saved, "test_two", -1)
    suite.runpytest(CHECK, "-n1").assert_outcomes(passed=3, failed=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "format 2 is newer"),
        ('{"format": 1, "networks": {', "truncated"),
        ("[]", "not a file of gas snapshots"),
        ('{"format": 1, "networks": {"a": {"t": {"f": {"gas": "1"}}}}}', "t: f must have whole"),
    ],
)
@pytest.mark.parametrize("mode", [UPDATE, CHECK])
def test_a_bad_file_is_refused_and_kept(suite, mode, text, message):
    path = suite.path / "mine.json"
    path.write_text(text)
    result = suite.runpytest(mode, "--gas-snapshot-file=mine.json")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    assert message in result.stderr.str()
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([CHECK], "does not exist. Make it with"),
        ([UPDATE, "--gas-snapshot-tolerance=1,5"], "is not a tolerance"),
    ],
)
def test_bad_options_are_refused(suite, options, message):
    result = suite.runpytest(*options)
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    assert message in result.stderr.str()


def test_a_snapshot_of_only_an_older_network_is_checked_there_until_it_is_updated(suite):
    suite.runpytest(UPDATE, "--move-network=aptos-1.4").assert_outcomes(passed=4)
    done = suite.runpytest(CHECK)
    done.assert_outcomes(passed=4)
    done.stdout.fnmatch_lines(["*so the tests ran on aptos-1.4. To move on, run pytest *=update."])
    suite.runpytest(CHECK, "--move-network=mainnet").assert_outcomes(passed=2, failed=2)
    suite.runpytest(UPDATE)
    suite.runpytest(CHECK).stdout.no_fnmatch_line("*To move on*")
