"""`move-emu diff`."""

import contextlib
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from move_emu import engines
from move_emu.cli import options
from move_emu.cli.cluster import JobsOption, SchedulerOption
from move_emu.cli.outputs import Inputs, open_outputs
from move_emu.cli.progress import progress
from move_emu.errors import InputError
from move_emu.remote.client import endpoints
from move_emu.remote.client.node import Json, Node
from move_emu.remote.diffs import diffing, reporting, selecting, what_if
from move_emu.remote.diffs.batches import Job
from move_emu.remote.diffs.recorder import Recorder
from move_emu.remote.diffs.tally import Tally
from move_emu.remote.diffs.verdicts import Verdict

Report = Callable[[Verdict], None]


def diff(
    node: Annotated[str, typer.Option(metavar="URL", help="A URL, testnet or mainnet.")],
    file: Annotated[
        Path | None, typer.Argument(help="A scenario to predict and, with --submit, to send.")
    ] = None,
    first: Annotated[
        int | None, typer.Option("--from", metavar="V", min=0, help="The first version.")
    ] = None,
    last: Annotated[
        int | None,
        typer.Option("--to", metavar="V", min=0, help="The last version: by default, the latest."),
    ] = None,
    digest: Annotated[
        str | None, typer.Option("--hash", metavar="H", help="One transaction.")
    ] = None,
    account: Annotated[
        str | None, typer.Option(metavar="A", help="The transactions that this address sent.")
    ] = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a recording that `replay` reruns.")
    ] = None,
    submit: Annotated[
        bool, typer.Option("--submit", help="Sign and send the scenario's transactions.")
    ] = False,
    profiles: Annotated[
        list[str] | None,
        typer.Option(
            "--profile", metavar="ACCOUNT=PROFILE", help="Take a key from the Aptos CLI's profile."
        ),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="In place of .aptos/config.yaml.")
    ] = None,
    variables: options.LetOption = None,
    network: options.NetworkOption = None,
    packages: options.PackageOption = None,
    engine: options.EngineOption = None,
    code: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="What if these modules replaced the deployed ones?"),
    ] = None,
    schedule: options.ScheduleOption = None,
    overrides: options.SetOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 2 if nothing was compared.")
    ] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Replay a node's transactions, or send a scenario's, and report each difference."""
    ranged = first is not None or last is not None
    if bool(file) + (digest is not None) + (ranged or account is not None) != 1:
        raise InputError("give one of: a scenario, --hash, or --from, --to and --account.")
    if not file and (submit or profiles or config or variables):
        raise InputError("--submit, --profile, --config and --let go with a scenario.")
    if file and (jobs or scheduler or (record and not submit)):
        raise InputError("with a scenario, --record needs --submit, and there are no workers.")
    endpoint = endpoints.find(node)
    given = options.chain_options(network, schedule, overrides, packages, engine, code)
    if (proposal := what_if.Proposal.of(given)) and file:
        raise InputError("--code, --schedule and --set replay history, and go with no scenario.")
    if code and engine and not engines.is_compiled(engine):
        raise InputError("--code is bytecode, which --engine ports does not run.")
    tally = Tally(is_what_if=bool(proposal))
    more: Json = {}
    key_files = [top / ".aptos/config.yaml" for top in (Path(), *Path.cwd().parents, Path.home())]
    with _reporter(
        tally, record, [file, config, schedule, *(code or ()), *key_files], as_json
    ) as report:
        if file:
            from move_emu.cli.trial import run_trial

            keys = dict(text.partition("=")[::2] for text in profiles or ())
            lets = options.pairs("--let", variables)
            sink = report if submit else None
            more = run_trial(endpoint, given, file, keys, config, lets, sink, bool(record), as_json)
            tally.requests = more.pop("requests")
        else:
            source = Node(endpoint)
            if digest is not None:
                archive, chosen, listed, total = selecting.one(source, given, digest, None)
            else:
                selection = selecting.several(source, given, first, last, account)
                archive, chosen, listed, total = selection
            actual = {name: v for name, v in chosen.items() if name not in what_if.OPTIONS}
            unbounded = account is not None and first is None
            job = Job(endpoint, archive.history, actual, bool(record), unbounded, proposal)
            with progress("transactions", total) as tick:
                for verdict in diffing.verdicts(job, listed, tally, jobs, scheduler):
                    report(verdict)
                    tick()
            tally.requests += source.requests
            more = {"missing": total - tally.compared - tally.skipped.total() if total else 0}
    if as_json:
        print(json.dumps(tally.to_json() | more))
    elif submit or not file:
        print(reporting.summary(tally, more.get("missing", 0)))
    if not tally.compared and strict and not more.get("failures"):
        raise InputError("nothing was compared, which --strict does not allow.")
    if not tally.compared and not file:
        print("warning: nothing was compared, so this is not a pass.", file=sys.stderr)
    if tally.differences or more.get("failures"):
        raise typer.Exit(1)


@contextlib.contextmanager
def _reporter(tally: Tally, record: Path | None, inputs: Inputs, as_json: bool) -> Iterator[Report]:
    with (
        open_outputs(record, inputs=inputs) as (out,),
        tempfile.TemporaryFile("w+", encoding="utf-8") as spool,
    ):
        recorder = Recorder(spool)

        def report(verdict: Verdict) -> None:
            tally.add(verdict)
            if verdict.differences or verdict.changed:
                print(reporting.described(verdict), file=sys.stderr if as_json else sys.stdout)
            if verdict.step:
                recorder.add(verdict.step)

        yield report
        if out:
            recorder.save(out)
