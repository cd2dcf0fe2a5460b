"""`move-emu diff`."""

import contextlib
import json
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from move_emu.cli import options
from move_emu.cli.cluster import JobsOption, SchedulerOption
from move_emu.cli.outputs import open_outputs
from move_emu.cli.progress import progress
from move_emu.display import columns, reports
from move_emu.errors import InputError
from move_emu.move.address import Address, parse_hex
from move_emu.remote import diffing, endpoints, history
from move_emu.remote.batches import Job
from move_emu.remote.checking import Verdict
from move_emu.remote.node import Json, Node
from move_emu.remote.recording import Recorder

_SHOWN_FIELDS = 20
_SHOWN_SKIPS = 20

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
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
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
    job = Job(
        endpoint, endpoint.options(options.chain_options(network, packages=packages)), bool(record)
    )
    tally = diffing.Tally()
    more: Json = {}
    key_files = [top / ".aptos/config.yaml" for top in (Path(), *Path.cwd().parents, Path.home())]
    with _reporter(tally, record, [file, config, *key_files], as_json) as report:
        if file:
            from move_emu.cli.trial import run_trial

            keys = dict(text.partition("=")[::2] for text in profiles or ())
            lets = options.pairs("--let", variables)
            more = run_trial(job, file, keys, config, lets, report if submit else None, as_json)
        else:
            chosen, total = _select(Node(endpoint), first, last, digest, account)
            with progress("transactions", total) as tick:
                for verdict in diffing.verdicts(job, chosen, jobs, scheduler):
                    report(verdict)
                    tick()
            more = {"missing": total - tally.compared - tally.skipped.total() if total else 0}
    if as_json:
        print(json.dumps(tally.to_json() | more))
    elif submit or not file:
        print(_summary(tally, more.get("missing", 0)))
    if not tally.compared and not file:
        print("warning: nothing was compared, so this is not a pass.", file=sys.stderr)
    if tally.differences or more.get("failures"):
        raise typer.Exit(1)


def _select(
    node: Node, first: int | None, last: int | None, digest: str | None, account: str | None
) -> tuple[Iterable[Json], int | None]:
    """The transactions, and how many there should be if that is known."""
    if digest is not None:
        if len(raw := parse_hex(digest)) != 32:
            raise InputError(f"--hash: a transaction's hash has 32 bytes, not {len(raw)}.")
        if not (found := node.by_hash(raw)):
            raise node.error(
                f"has no committed transaction {digest}. It may be pruned: "
                f"the oldest version it holds is {node.ledger().oldest}."
            )
        return [found], 1
    if first is None and account is None:
        raise InputError("--to needs --from, or --account.")
    if first is not None and last is not None and first > last:
        raise InputError(f"--from {first} is after --to {last}.")
    address, ledger = None if account is None else Address.parse(account), node.ledger()
    last = ledger.version if last is None else last
    for version in (first, last):
        if version is not None:
            node.check_holds(ledger, version)
    if address is not None:
        return history.sent_by(
            node, address, ledger.oldest + 1 if first is None else first, last
        ), None
    assert first is not None
    return history.between(node, first, last), last - first + 1


@contextlib.contextmanager
def _reporter(
    tally: diffing.Tally, record: Path | None, inputs: list[Path | None], as_json: bool
) -> Iterator[Report]:
    with (
        open_outputs(record, inputs=inputs) as (out,),
        tempfile.TemporaryFile("w+", encoding="utf-8") as spool,
    ):
        recorder = Recorder(spool)

        def report(verdict: Verdict) -> None:
            tally.add(verdict)
            if verdict.differences:
                print(_described(verdict), file=sys.stderr if as_json else sys.stdout)
            if verdict.step:
                recorder.add(verdict.step)

        yield report
        if out:
            recorder.save(out)


def _described(verdict: Verdict) -> str:
    lines = [f"version {verdict.version}: {verdict.subject}"]
    lines += [f"  {difference}" for difference in verdict.differences[:_SHOWN_FIELDS]]
    if (hidden := len(verdict.differences) - _SHOWN_FIELDS) > 0:
        lines.append(f"  and {hidden:,} more fields, which --json lists")
    lines += [f"  note: {verdict.caveat}"] * bool(verdict.caveat)
    return "\n".join(map(reports.printable, lines))


def _summary(tally: diffing.Tally, missing: int) -> str:
    lines = []
    if tally.skipped:
        rows = [
            (f"{count:,}", subject, reports.shorten(tally.reasons[subject], 100))
            for subject, count in tally.skipped.most_common(_SHOWN_SKIPS)
        ]
        lines.append(columns.align(["skipped", "function or kind", "why"], rows, right=[0]))
    if missing:
        lines.append(f"The node did not list {missing:,} of the versions.")
    counts = f"{tally.compared:,} compared, {tally.skipped.total():,} skipped"
    return "\n".join([*lines, f"{counts}, {tally.differences:,} with differences."])
