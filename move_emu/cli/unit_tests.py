"""`move-emu test`."""

import contextlib
import enum
import functools
import json
import sys
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from move_emu import project
from move_emu.chain.debug import DebugOutput
from move_emu.cli.coverage import CoverageOption, LcovOption, show_coverage
from move_emu.cli.options import (
    AtOption,
    CodeOption,
    ForkOption,
    JsonOption,
    NetworkOption,
    ScheduleOption,
    SetOption,
    StateOption,
    chain_options,
)
from move_emu.cli.outputs import check_outputs
from move_emu.cli.progress import progress
from move_emu.cli.suites import Storage, read_suite
from move_emu.cli.tracing import (
    TraceAllOption,
    TraceDepthOption,
    TraceFunctionOption,
    TraceOption,
    tracing,
)
from move_emu.coverage import Coverage, Report
from move_emu.display.reports import printable
from move_emu.display.tracing import Tracing
from move_emu.errors import suggest
from move_emu.formats import files
from move_emu.formats.gas_snapshots import Tolerance
from move_emu.project.manifests import MANIFEST
from move_emu.unit_tests import reports
from move_emu.unit_tests.loading import Loaded
from move_emu.unit_tests.running import MAX_GAS, Runner, Verdict
from move_emu.unit_tests.snapshots import Snapshot, network_to_check
from move_emu.unit_tests.suites import Suite, UnitTest


class SnapshotAction(enum.Enum):
    update = "update"
    check = "check"


def _runner(
    loaded: Loaded, max_gas: int, by_function: bool, covers: bool, traced: Tracing | None
) -> Runner:
    return Runner(loaded, max_gas, by_function, Coverage() if covers else None, traced)


def _start_worker(build: Path, storage: Storage, *terms: Any) -> Runner:
    return _runner(storage.load(Suite(project.read_build(build))), *terms)


def _verdicts(
    loaded: Loaded,
    storage: Storage,
    tests: Sequence[UnitTest],
    jobs: int,
    terms: tuple[int, bool, bool, Tracing | None],
    covered: Report,
) -> Generator[Verdict, None, None]:
    """`terms` are those of `_runner`. What the tests ran is added to `covered` at the end."""
    if jobs > 1 and len(tests) > 1:
        from move_emu.unit_tests import workers  # Slow to import.

        build = loaded.suite.package.path
        start = functools.partial(_start_worker, build, storage.pinned(loaded), *terms)
        yield from workers.run(start, tests, jobs, covered)
    else:
        runner = _runner(loaded, *terms)
        yield from map(runner.run, tests)
        covered.merge(runner.coverage())


def _select(suite: Suite, wanted: str) -> list[UnitTest]:
    tests = [each for each in suite.tests if each.matches(wanted)]
    if suite.tests and not tests:
        hint = suggest(wanted, [each.short_name for each in suite.tests], cutoff=0.5)
        print(printable(f"warning: no test has {wanted} in its name.{hint}"), file=sys.stderr)
    return tests


def _collect(
    verdicts: Generator[Verdict, None, None],
    tests: Sequence[UnitTest],
    check: Callable[[Verdict], Verdict],
    fail_fast: bool,
    is_quiet: bool,
) -> list[Verdict]:
    """Show each as it comes, and return them in the order of `tests`."""
    found = {}
    if tests and not is_quiet:
        print(reports.HEADING)
    shows_rows = sys.stdout.isatty() and not is_quiet
    with contextlib.closing(verdicts), progress("tests", len(tests)) as tick:
        for verdict in map(check, verdicts):
            found[verdict.test.name] = verdict
            DebugOutput().show(verdict.output)
            if not is_quiet:
                print(reports.row(verdict), flush=True)
            if not shows_rows:
                tick()
            if fail_fast and verdict.result != "pass" and len(found) < len(tests):
                break
    return [found[each.name] for each in tests if each.name in found]


def test(
    folder: Annotated[
        Path | None,
        typer.Argument(help="A Move package, or its build for tests. By default, this one."),
    ] = None,
    wanted: Annotated[
        str,
        typer.Option(
            "--filter", "-f", metavar="TEXT", help="Only tests with this in module::function."
        ),
    ] = "",
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="Stop at the first test that does not pass.")
    ] = False,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", min=1, metavar="N", help="Run in N processes.")
    ] = 1,
    max_gas: Annotated[
        int,
        typer.Option(
            min=1, max=10**12, metavar="N", help="A test whose code uses more gas times out."
        ),
    ] = MAX_GAS,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    gas_report: Annotated[
        bool, typer.Option("--gas-report", help="Show the gas of each function of the package.")
    ] = False,
    gas_snapshot: Annotated[
        SnapshotAction | None,
        typer.Option(help="Save the gas of each test, or fail those that use more than is saved."),
    ] = None,
    gas_snapshot_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default, the package's gas-snapshot.json."),
    ] = None,
    gas_snapshot_tolerance: Annotated[
        str, typer.Option(metavar="N|N%", help="The rise that a check allows.")
    ] = "0",
    trace: TraceOption = False,
    trace_depth: TraceDepthOption = None,
    trace_function: TraceFunctionOption = None,
    trace_all: TraceAllOption = False,
    coverage: CoverageOption = False,
    lcov: LcovOption = None,
    code: CodeOption = None,
    network: NetworkOption = None,
    schedule: ScheduleOption = None,
    overrides: SetOption = None,
    state: StateOption = None,
    fork: ForkOption = None,
    at: AtOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a package's Move unit tests, and show their gas at the network's prices."""
    tolerance = Tolerance.parse(gas_snapshot_tolerance)
    suite = read_suite(folder)
    saved = gas_snapshot_file or suite.home / "gas-snapshot.json"
    is_check = gas_snapshot is SnapshotAction.check
    is_update = gas_snapshot is SnapshotAction.update
    inputs = [state, schedule, *(code or ()), suite.package.path, *suite.originals.values()]
    inputs += [suite.home / MANIFEST, saved if is_check else None]
    check_outputs(junit, lcov, saved if is_update else None, inputs=inputs)
    if is_check and not (network or schedule or state or fork):
        network = network_to_check(saved)
    storage = Storage(chain_options(network, schedule, overrides, code=code), state, fork, at)
    loaded = storage.load(suite)
    snapshot = gas_snapshot and Snapshot(saved, suite, loaded.chain.network.name, is_check)
    tests, covered = _select(suite, wanted), Report()
    for note in loaded.notes:
        print(printable(f"note: {note}"), file=sys.stderr)

    def check(verdict: Verdict) -> Verdict:
        return snapshot.check(verdict, tolerance) if snapshot and is_check else verdict

    traced = tracing(trace, trace_depth, trace_function, trace_all)
    terms = max_gas, gas_report, bool(coverage or lcov), traced
    running = _verdicts(loaded, storage, tests, jobs, terms, covered)
    verdicts = _collect(running, tests, check, fail_fast, as_json)
    if junit:
        with files.write_atomically(junit) as file:
            file.write(reports.junit(suite.package.name, verdicts))
    remarks = [snapshot.update(verdicts) if is_update else snapshot.remark()] if snapshot else []
    text = sys.stderr if as_json else sys.stdout
    if as_json:
        print(json.dumps(reports.to_json(verdicts, gas_report)))
    elif gas_report:
        print(f"\n{reports.function_table(each.calls for each in verdicts)}")
    if (coverage or lcov) and len(verdicts) == len(tests):
        show_coverage(covered, text if coverage else None, lcov)
    for section in filter(None, [*reports.closing(verdicts, len(tests)), *remarks]):
        print(f"\n{section}", file=text)
    if any(verdict.result != "pass" for verdict in verdicts):
        raise typer.Exit(1)
