"""What `move-emu run --json` prints. It keeps no receipts in memory."""

import json
import shutil
import tempfile
from typing import IO

import attrs

from move_emu.chain import Chain
from move_emu.display import reports
from move_emu.display.tracing import Tracing
from move_emu.scenario.output import Tally
from move_emu.scenario.running import Printed, Run, Step, Unmet

FORMAT = 1


class JsonOutput:
    """Prints one object at the end, so that a mistake midway leaves no half of one."""

    def __init__(self, chain: Chain, stream: IO[str], tracing: Tracing | None = None) -> None:
        self._tracing = tracing
        self._chain = chain
        self._stream = stream
        self._total = Tally()
        self._lists = {
            name: tempfile.SpooledTemporaryFile(1 << 20, "w+", encoding="ascii")  # noqa: SIM115
            for name in ("transactions", "views", "calls", "printed")
        }

    def _add(self, name: str, entry: object) -> None:
        spool = self._lists[name]
        spool.write((",\n" if spool.tell() else "\n") + json.dumps(entry))

    def step(self, step: Step) -> None:
        if step.kind == "transaction":
            self._total.add(step)
        entry: dict[str, object] = {"line": step.line, "text": step.text, "kind": step.kind}
        if self._tracing:
            entry["trace"] = self._tracing.of(step.result).to_json()
        name = {"view": "views", "call": "calls"}.get(step.kind, "transactions")
        self._add(name, entry | reports.receipt_json(step.result))

    def failure(self, unmet: Unmet) -> None:
        """They are listed at the end."""

    def print(self, printed: Printed) -> None:
        self._add("printed", {"line": printed.line, "text": printed.text})

    def finish(self, run: Run) -> None:
        summary = {
            "format": FORMAT,
            "network": self._chain.network.name,
            "schedule": self._chain.schedule.name,
            "success": not run.failures,
            "finished": run.finished,
            "gas_used": self._total.gas,
            "net_cost": self._total.net_cost,
            "expectations": run.expectations,
            "failures": [
                attrs.asdict(unmet, filter=lambda _, v: v != ()) for unmet in run.failures
            ],
        }
        self._stream.write(json.dumps(summary).removesuffix("}"))
        for name, spool in self._lists.items():
            with spool:
                self._stream.write(f',\n"{name}": [')
                spool.seek(0)
                shutil.copyfileobj(spool, self._stream)
                self._stream.write("]")
        self._stream.write("}\n")
