"""What `move-emu run` prints. Neither form keeps a run's receipts in memory."""

import json
import shutil
import tempfile
from collections.abc import Callable
from typing import IO

import attrs

from move_emu.chain import Chain
from move_emu.display import reports
from move_emu.move.address import Address
from move_emu.scenario.running import Printed, Run, Step, Unmet
from move_emu.vm.receipt import Receipt

FORMAT = 1
"""Of the JSON."""
SHOWN_PASSES = 2
"""How often a statement in a `repeat` is printed in full."""

_LISTED_ACCOUNTS = 10
_MARGIN = 6
_BOLD, _RED, _GREEN, _YELLOW, _DIM = "1", "31", "32", "33", "2"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@attrs.define
class _Tally:
    steps: int = 0
    failed: int = 0
    gas: int = 0
    least: int = 0
    most: int = 0
    net_cost: int = 0
    caveat: str = ""

    def add(self, step: Step) -> None:
        result = step.result
        self.least = min(self.least, result.gas_used) if self.steps else result.gas_used
        self.most = max(self.most, result.gas_used)
        self.steps += 1
        self.failed += not result.success
        self.gas += result.gas_used
        self.net_cost += result.net_cost if isinstance(result, Receipt) else 0
        self.caveat = self.caveat or result.caveat


class TextOutput:
    """Prints as the run goes, and sums up each statement of a `repeat` after its first passes."""

    def __init__(self, chain: Chain, stream: IO[str], width: int, color: bool, full: bool) -> None:
        self._chain = chain
        self._stream = stream
        self._width = width
        self._color = color
        self._full = full
        self._total = _Tally()
        self._repeat_line: int | None = None
        self._repeated: dict[tuple[int, str, str], _Tally] = {}
        self._hidden: Step | None = None
        self._emitters: dict[Address, None] = {}

    def _write(self, lines: list[str], style: Callable[[str], str] | str = "") -> None:
        for line in lines:
            code = style if isinstance(style, str) else style(line)
            print(f"\x1b[{code}m{line}\x1b[0m" if code and self._color else line, file=self._stream)

    def _wrap(self, text: str, margin: str = "") -> list[str]:
        return reports.wrap(text, self._width, margin.ljust(_MARGIN), " " * (_MARGIN + 4))

    def _title(self, line: int, text: str) -> None:
        text = text if self._full else reports.shorten(text, 600)
        self._write(self._wrap(text, f"{line:>{_MARGIN - 2}} "), _BOLD)

    def _show(self, step: Step) -> None:
        names = reports.address_names(self._chain)
        text = reports.receipt_text(step.result, names, self._width - _MARGIN, not self._full)
        first, *rest = (" " * _MARGIN + line for line in text.split("\n"))
        self._title(step.line, step.text)
        self._write([first], _GREEN if step.result.success else _YELLOW)
        self._write(rest, lambda line: _DIM if line[_MARGIN] == " " else "")
        self._write([""])
        for event in step.result.events if isinstance(step.result, Receipt) else ():
            if event.has_handle and (self._full or len(self._emitters) < _LISTED_ACCOUNTS):
                self._emitters[event.account] = None

    def step(self, step: Step) -> None:
        self._enter(step.repeat_line)
        if step.kind == "transaction":
            self._total.add(step)
        self._hidden = None
        if step.repeat_line and not self._full:
            tally = self._repeated.setdefault((step.line, step.text, step.kind), _Tally())
            tally.add(step)
            if tally.steps > SHOWN_PASSES:
                self._hidden = step
                return
        self._show(step)

    def _enter(self, repeat_line: int | None) -> None:
        """Sum up the `repeat` that has just ended, if one has."""
        if repeat_line == self._repeat_line:
            return
        self._repeat_line = repeat_line
        for (line, text, kind), tally in self._repeated.items():
            if tally.steps <= SHOWN_PASSES:
                continue
            summary = f"ran {tally.steps:,} times"
            summary += f" ({tally.failed:,} did not succeed)" * bool(tally.failed)
            summary += f", {tally.least:,}" + f" to {tally.most:,}" * (tally.most > tally.least)
            summary += f" gas units each, {tally.gas:,} in all"
            summary += f", net cost {reports.apt(tally.net_cost)}" * (kind != "view")
            self._title(line, text)
            self._write(self._wrap(summary), _YELLOW if tally.failed else _GREEN)
            self._write([*self._wrap(tally.caveat and f"inexact {tally.caveat}"), ""])
        self._repeated.clear()

    def failure(self, unmet: Unmet) -> None:
        if self._hidden:
            self._show(self._hidden)
            self._hidden = None
        place = f"{unmet.file}:{unmet.line}: {reports.shorten(unmet.text, 600)}"
        self._write(self._wrap(place, "FAIL") + self._wrap(unmet.message) + [""], _RED)

    def print(self, printed: Printed) -> None:
        self._enter(printed.repeat_line)
        self._write([*self._wrap(printed.text), ""])

    def _list_accounts(self) -> None:
        """A node serves events by the whole address, which their own lines have no room for."""
        names = reports.address_names(self._chain)
        labels = {a: reports.printable(reports.short_address(a, names)) for a in self._emitters}
        width = max(map(len, labels.values()), default=0)
        lines = [f"@{label:<{width}} = {address}" for address, label in labels.items()]
        self._write([*lines, ""] * bool(lines), _DIM)

    def finish(self, run: Run) -> None:
        self._enter(None)
        self._list_accounts()
        total, chain = self._total, self._chain
        lines = [
            f"{_count(total.steps, 'transaction')} on {chain.network.name}: {total.gas:,} gas units"
            f"{' (not all exact)' * bool(total.caveat)}, net cost {reports.apt(total.net_cost)}."
        ]
        if run.failures:
            numbers = ", ".join(dict.fromkeys(str(unmet.line) for unmet in run.failures))
            stopped = "" if run.finished else " The run stopped there."
            lines.append(f"{_count(len(run.failures), 'failure')}, at line {numbers}.{stopped}")
        elif run.expectations:
            lines.append(f"{_count(run.expectations, 'expectation')} met.")
        for line in lines:
            self._write(reports.wrap(line, self._width), _RED if run.failures else _BOLD)


class JsonOutput:
    """Prints one object at the end, so that a mistake midway leaves no half of one."""

    def __init__(self, chain: Chain, stream: IO[str]) -> None:
        self._chain = chain
        self._stream = stream
        self._total = _Tally()
        self._lists = {
            name: tempfile.SpooledTemporaryFile(1 << 20, "w+", encoding="ascii")  # noqa: SIM115
            for name in ("transactions", "views", "printed")
        }

    def _add(self, name: str, entry: object) -> None:
        spool = self._lists[name]
        spool.write((",\n" if spool.tell() else "\n") + json.dumps(entry))

    def step(self, step: Step) -> None:
        if step.kind == "transaction":
            self._total.add(step)
        entry = {"line": step.line, "text": step.text, "kind": step.kind}
        name = "views" if step.kind == "view" else "transactions"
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
            "failures": [attrs.asdict(unmet) for unmet in run.failures],
        }
        self._stream.write(json.dumps(summary).removesuffix("}"))
        for name, spool in self._lists.items():
            with spool:
                self._stream.write(f',\n"{name}": [')
                spool.seek(0)
                shutil.copyfileobj(spool, self._stream)
                self._stream.write("]")
        self._stream.write("}\n")
