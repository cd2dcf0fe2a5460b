"""`move-emu diff` with a scenario: predict, and then perhaps send."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from move_emu import scenario
from move_emu.display import reports
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.diffs import signing_keys
from move_emu.remote.diffs.sending import Trial
from move_emu.remote.diffs.verdicts import Verdict


def run_trial(
    endpoint: Endpoint,
    options: Mapping[str, Any],
    file: Path,
    profiles: Mapping[str, str],
    config: Path | None,
    variables: Mapping[str, str],
    report: Callable[[Verdict], None] | None,
    record: bool,
    as_json: bool,
) -> dict[str, Any]:
    """Sends only if there is a `report` to make. Returns what the JSON has beside the tally."""
    stream = sys.stderr if as_json else sys.stdout
    loaded = scenario.load(file)
    trial = Trial(endpoint, options, signing_keys.load(profiles, config))
    for warning in trial.warnings:
        print(f"warning: {warning}", file=sys.stderr)

    def show(step: scenario.Step) -> None:
        if step.kind == "transaction":
            outcome = reports.outcome_text(step.result.outcome)
            line = f"{file}:{step.line}: {outcome}, {step.result.gas_used:,} gas units"
            print(reports.printable(line), file=stream, flush=True)

    print(f"Predicted on the state at version {trial.chain.version}:", file=stream)
    run = trial.predict(loaded, variables=variables, on_step=show)
    predicted = [reports.receipt_json(s.result) for s in run.steps if s.kind == "transaction"]
    sends = report is not None and not run.failures
    if report and sends:
        print("Sent:", file=stream)
        run = trial.send(loaded, report, record, variables=variables, on_step=show)
    for failure in run.failures:
        print(failure, file=stream)
    if not sends:
        reason = "the prediction failed" if run.failures else "add --submit to send it"
        print(f"Nothing was sent: {reason}.", file=stream)
    failures = list(map(str, run.failures))
    return {
        "submitted": sends,
        "predicted": predicted,
        "failures": failures,
        "requests": trial.requests,
    }
