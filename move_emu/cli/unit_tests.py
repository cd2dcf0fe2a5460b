"""`move-emu test`."""

import contextlib
import enum
import functools
import json
import sys
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Annotated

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
from move_emu.errors import suggest
from move_emu.formats import files
from move_emu.formats.gas_snapshots import Tolerance
from move_emu.project.manifests import MANIFEST
from move_emu.support import parallel
from move_emu.unit_tests import reports
from move_emu.unit_tests.loading import Loaded
from move_emu.unit_tests.running import MAX_GAS, Runner, Settings, Verdict
from move_emu.unit_tests.snapshots import Snapshot, network_to_check
from move_emu.unit_tests.suites import Suite, UnitTest


class SnapshotAction(enum.Enum):
    update = "update"
    check = "check"


_BATCH = 8
"""The most tests that a worker is given at a time."""
_in_worker: dict[Path, Loaded] = {}


def _run_batch(
    build: Path, storage: Storage, settings: Settings, covers: bool, tests: Sequence[UnitTest]
) -> tuple[list[Verdict], Report]:
    """In a worker, which loads the build once."""
    if build not in _in_worker:
        _in_worker[build] = storage.load(Suite(project.read_build(build)))
    coverage = Coverage() if covers else None
    verdicts = list(map(Runner(_in_worker[build], settings, coverage).run, tests))
    return verdicts, coverage.report() if coverage else Report()


def _verdicts(
    loaded: Loaded,
    storage: Storage,
    settings: Settings,
    tests: Sequence[UnitTest],
    jobs: int,
    covered: Report | None,
) -> Generator[Verdict, None, None]:
    """In the order of `tests`. What they ran is added to `covered`, if that is given."""
    if (jobs := min(jobs, len(tests))) <= 1:
        coverage = Coverage() if covered else None
        yield from map(Runner(loaded, settings, coverage).run, tests)
        if covered and coverage:
            covered.merge(coverage.report())
        return
    build, size = loaded.suite.package.path, min(_BATCH, len(tests) // jobs)
    run = functools.partial(_run_batch, build, storage.pinned(loaded), settings, bool(covered))
    batches = [tests[start : start + size] for start in range(0, len(tests), size)]
    with contextlib.closing(parallel.map_on_cores(run, batches, jobs, len(batches))) as results:
        for verdicts, report in results:
            if covered:
                covered.merge(report)
            yield from verdicts


def _select(suite: Suite, wanted: str) -> list[UnitTest]:
    tests = [each for each in suite.tests if each.matches(wanted)]
    if suite.tests and not tests:
        hint = suggest(wanted, [each.short_name for each in suite.tests], cutoff=0.5)
        print(printable(f"warning: no test has {wanted} in its name.{hint}"), file=sys.stderr)
    return tests


def _collect(
    verdicts: Generator[Verdict, None, None],
    total: int,
    check: Callable[[Verdict], Verdict],
    fail_fast: bool,
    is_quiet: bool,
) -> list[Verdict]:
    """Show each as it comes."""
    found = []
    if total and not is_quiet:
        print(reports.HEADING)
    shows_rows = sys.stdout.isatty() and not is_quiet
    with contextlib.closing(verdicts), progress("tests", total) as tick:
        for verdict in map(check, verdicts):
            found.append(verdict)
            DebugOutput().show(verdict.output)
            if not is_quiet:
                print(reports.row(verdict), flush=True)
            if not shows_rows:
                tick()
            if fail_fast and verdict.result != "pass" and len(found) < total:
                break
    return found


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
    tests, covered = _select(suite, wanted), Report() if coverage or lcov else None
    for note in loaded.notes:
        print(printable(f"note: {note}"), file=sys.stderr)

    def check(verdict: Verdict) -> Verdict:
        return snapshot.check(verdict, tolerance) if snapshot and is_check else verdict

    settings = Settings(max_gas, gas_report, tracing(trace, trace_depth, trace_function, trace_all))
    running = _verdicts(loaded, storage, settings, tests, jobs, covered)
    verdicts = _collect(running, len(tests), check, fail_fast, as_json)
    if junit:
        with files.write_atomically(junit) as file:
            file.write(reports.junit(suite.package.name, verdicts))
    remarks = [snapshot.update(verdicts) if is_update else snapshot.remark()] if snapshot else []
    text = sys.stderr if as_json else sys.stdout
    if as_json:
        print(json.dumps(reports.to_json(verdicts, gas_report)))
    elif gas_report:
        print(f"\n{reports.function_table(each.calls for each in verdicts)}")
    if covered and len(verdicts) == len(tests):
        show_coverage(covered, text if coverage else None, lcov)
    for section in filter(None, [*reports.closing(verdicts, len(tests)), *remarks]):
        print(f"\n{section}", file=text)
    if any(verdict.result != "pass" for verdict in verdicts):
        raise typer.Exit(1)
