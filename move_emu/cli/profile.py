"""`move-emu profile`."""

import enum
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, Annotated, Any, NamedTuple

import typer

from move_emu import profiles, scenario
from move_emu.api.chain import connector
from move_emu.cli.chains import open_chain
from move_emu.cli.options import (
    AtOption,
    CodeOption,
    EngineOption,
    ForkOption,
    JsonOption,
    LetOption,
    NetworkOption,
    PackageOption,
    ScheduleOption,
    SetOption,
    StateOption,
    chain_options,
    pairs,
)
from move_emu.cli.outputs import check_outputs, open_outputs
from move_emu.cli.progress import progress
from move_emu.cli.tracing import (
    TraceAllOption,
    TraceDepthOption,
    TraceFunctionOption,
    TraceOption,
    tracing,
)
from move_emu.display import reports
from move_emu.display.tracing import Tracing
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.profiles import Comparison, Profile, comparing, text
from move_emu.profiles.choosing import Chooser
from move_emu.profiles.tables import Order
from move_emu.recordings.reading import Recording, is_recording


def _replay(
    file: Path, options: dict[str, Any], chooser: Chooser, tick: Callable[[], None]
) -> None:
    with Recording(file) as recording:
        chain = recording.chain(connector(options), **options)
        for step in recording:
            chooser.offer(chain, step.line, step.run(chain))
            tick()
            if chooser.count == chooser.step or (chooser.line and step.line >= chooser.line):
                return


def _write(found: Profile, place: str, page: IO[str] | None, stacks: IO[str] | None) -> None:
    if page:
        page.write(found.html(reports.printable(place)))
    if stacks:
        stacks.write(found.folded())


class LinesBy(enum.Enum):
    own = "own"
    total = "total"


class _Report(NamedTuple):
    """What to print of a profile."""

    written: list[Path | None]
    verbose: bool
    depth: int | None
    lines_by: Order
    tracing: Tracing | None
    against: tuple[Path, Any] | None
    """A saved profile, and its JSON."""
    as_json: bool

    def _text(self, found: Profile, with_items: bool) -> str:
        notes = [reports.printable(f"Wrote {path}") for path in self.written if path]
        if self.against:
            shown = self._compared(found).text(None if self.verbose else comparing.LISTED)
        elif self.tracing and found.result:
            shown = self.tracing.text(self.tracing.of(found.result))
        elif self.verbose or self.depth:
            shown = text.render(found, self.depth, self.lines_by)
        elif notes:
            shown = text.summary(found, self.lines_by)
        else:
            shown = text.brief(found, with_items, self.lines_by)
            notes = ["For every call, item and module, add -v. For a flame graph, --html FILE."]
        return "\n\n".join(filter(None, [shown, "\n".join(notes)]))

    def _compared(self, found: Profile) -> Comparison:
        assert self.against
        path, before = self.against
        return comparing.compare(before, found.to_json(), path)

    def show(
        self, found: Profile, place: str, document: dict[str, Any], with_items: bool = False
    ) -> None:
        if not self.as_json:
            print(reports.printable(place), self._text(found, with_items), sep="\n")
        elif self.against:
            print(json.dumps(self._compared(found).to_json()))
        else:
            if self.tracing and found.result:
                document["trace"] = self.tracing.of(found.result).to_json()
            print(json.dumps(document))


def _explain(
    node: str, digest: str | None, version: int | None, options: dict[str, Any], report: _Report
) -> None:
    from move_emu.remote.client import endpoints
    from move_emu.remote.diffs import explaining  # The HTTP client is slow to import.

    with open_outputs(*report.written, inputs=options.get("code", ())) as (page, stacks):
        found = explaining.explain(endpoints.find(node), options, digest, version)
        _write(found.profile, found.place, page, stacks)
    report.show(found.profile, found.place, found.to_json(), with_items=True)
    if not report.as_json:
        print("", found.text(with_stack=not report.tracing), sep="\n")
    if found.verdict.differences:
        raise typer.Exit(1)


def _profile_test(folder: Path | None, name: str, *storage: Any) -> Profile:
    from move_emu.cli import suites  # Slow to import.

    loaded = suites.Storage(*storage).load(suites.read_suite(folder))
    return profiles.profile(suites.run_one(loaded, name))


def profile(
    file: Annotated[
        Path | None, typer.Argument(help="A scenario, a recording, or with --test a Move package.")
    ] = None,
    test: Annotated[
        str | None, typer.Option(metavar="NAME", help="Profile this one of the package's tests.")
    ] = None,
    node: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Explain a transaction on this node, in place of a file."),
    ] = None,
    digest: Annotated[
        str | None, typer.Option("--hash", metavar="H", help="With --node: the transaction's hash.")
    ] = None,
    version: Annotated[
        int | None, typer.Option(min=0, metavar="V", help="With --node: its ledger version.")
    ] = None,
    step: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="The Nth transaction or view to run, from 1."),
    ] = None,
    line: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The step that starts on this line.")
    ] = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a page: a flame graph and a trace.")
    ] = None,
    folded: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write folded stacks, for other viewers.")
    ] = None,
    depth: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Print N levels of the call tree.")
    ] = None,
    verbose: Annotated[
        bool,
        typer.Option("--verbose", "-v", "--all", help="Print every call, item and module."),
    ] = False,
    lines_by: Annotated[
        LinesBy, typer.Option(help="Rank lines by their own gas, or with all that they call.")
    ] = LinesBy.own,
    against: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Print what differs from a profile saved with --json."),
    ] = None,
    trace: TraceOption = False,
    trace_depth: TraceDepthOption = None,
    trace_function: TraceFunctionOption = None,
    trace_all: TraceAllOption = False,
    code: CodeOption = None,
    engine: EngineOption = None,
    network: NetworkOption = None,
    schedule: ScheduleOption = None,
    overrides: SetOption = None,
    packages: PackageOption = None,
    state: StateOption = None,
    fork: ForkOption = None,
    at: AtOption = None,
    variables: LetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show where one step's gas goes: by default, the one with the most execution and IO."""
    if step and line:
        raise InputError("--step and --line each choose a step: use one.")
    options = chain_options(network, schedule, overrides, packages, engine, code)
    traced = tracing(trace, trace_depth, trace_function, trace_all)
    if traced and against:
        raise InputError("--trace and --against each choose what to print: use one.")
    check_outputs(html, folded, inputs=[against])
    before = (against, files.read_json(against)) if against else None
    report = _Report([html, folded], verbose, depth, lines_by.value, traced, before, as_json)
    if test is not None:
        if node or digest or version is not None or step or line or variables:
            raise InputError("--test names what to profile, so it takes no node, step or --let.")
        with open_outputs(html, folded, inputs=[state, schedule, *(code or ())]) as outputs:
            found = _profile_test(file, test, options, state, fork, at)
            _write(found, found.function, *outputs)
        report.show(found, f"The test {found.function}", found.to_json())
        return
    if node and not file and (digest is None) != (version is None):
        if step or line or schedule or overrides or state or fork or at is not None or variables:
            raise InputError(
                "--node explains a transaction as it ran, so it takes no option that chooses a "
                "step, a state or prices. To try other prices or code, use `move-emu diff`."
            )
        _explain(node, digest, version, options, report)
        return
    if not file or node or digest is not None or version is not None:
        raise InputError("give a scenario or a recording, or --node with --hash or --version.")
    chooser = Chooser(step, line)
    failures: list[scenario.Unmet] = []
    with (
        open_outputs(html, folded, inputs=[file, state, schedule, *(code or ())]) as (page, stacks),
        progress("steps") as tick,
    ):
        if is_recording(file):
            if state or fork or at is not None or variables:
                raise InputError(
                    f"{file} is a recording, with a state of its own and no variables: "
                    "--state, --fork, --at and --let are for scenarios."
                )
            _replay(file, options, chooser, tick)
        else:
            loaded = scenario.load(file)
            check_outputs(html, folded, inputs=loaded.inputs)
            if loaded.network and not (state or fork):
                options.setdefault("network", loaded.network)
            chain = open_chain(options, state, fork, at)

            def on_step(ran: scenario.Step) -> None:
                chooser.offer(chain, ran.line, ran.result)
                tick()

            failures = scenario.run(
                loaded,
                chain,
                variables=pairs("--let", variables),
                on_step=on_step,
                on_failure=lambda unmet: print(unmet, file=sys.stderr),
                keep_steps=False,
            ).failures
        chosen = chooser.choice(file)
        place = f"{file}:{chosen.line}, step {chosen.step}"
        _write(chosen.profile, place, page, stacks)
    document = {"step": chosen.step, "line": chosen.line, **chosen.profile.to_json()}
    report.show(chosen.profile, place, document)
    if failures:
        raise typer.Exit(1)
