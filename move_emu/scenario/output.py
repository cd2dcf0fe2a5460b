"""What `move-emu run` prints as text. It keeps no receipts in memory."""

import enum
import re
from collections.abc import Callable
from decimal import Decimal
from typing import IO

import attrs

from move_emu.chain import Chain
from move_emu.display import reports
from move_emu.display.reports import counted
from move_emu.display.tracing import Tracing
from move_emu.move.address import Address
from move_emu.scenario.running import Printed, Run, Step, Unmet
from move_emu.vm.invocation import CallReceipt
from move_emu.vm.receipt import Receipt, ViewResult

SHOWN_PASSES = 2
"""How often a statement in a `repeat` is printed."""

_LISTED_ACCOUNTS = 10
_LISTED_EVENTS = 6
_MARGIN = 6
_UNPAID = "view", "call"
_HEADINGS = "line", "outcome", "gas", "net APT", "call"
_ROW = "{:>4}  {:<7} {:>7} {:>9}  {}"
_BOLD, _RED, _GREEN, _YELLOW, _DIM = "1", "31", "32", "33", "2"


class Detail(enum.IntEnum):
    SUMMARY = 0
    BRIEF = 1
    """A line or two for each step."""
    VERBOSE = 2
    """Gas by part, and the fields of events."""
    ALL = 3
    """Also every pass of a `repeat`, and nothing cut short."""


def _trace_style(line: str) -> str:
    if line.endswith("✗") or line.lstrip().startswith(("Cause: ", "Last comparison: ")):
        return _RED
    return _DIM if re.search("─ (read|write) ", line) else _GREEN if "─ emit " in line else ""


@attrs.define
class Tally:
    steps: int = 0
    failed: int = 0
    gas: int = 0
    least: int = 0
    most: int = 0
    net_cost: int = 0
    caveat: str = ""

    def add(self, step: Step) -> None:
        result, gas = step.result, step.result.gas_used
        self.least = min(self.least, gas) if self.steps else gas
        self.most = max(self.most, gas)
        self.steps += 1
        self.failed += not result.success
        self.gas += gas
        self.net_cost += result.net_cost if isinstance(result, Receipt) else 0
        self.caveat = self.caveat or result.caveat

    def summary(self, costs: bool) -> str:
        failed = f" ({self.failed:,} did not succeed)" if self.failed else ""
        each = f"{self.least:,} to {self.most:,}" if self.most > self.least else f"{self.least:,}"
        text = f"ran {self.steps:,} times{failed}, {each} gas units each, {self.gas:,} in all"
        return f"{text}, net cost {reports.apt(self.net_cost)}" if costs else text


class TextOutput:
    """Prints as the run goes, and sums up each statement of a `repeat` after its first passes."""

    def __init__(
        self,
        chain: Chain,
        stream: IO[str],
        width: int,
        color: bool,
        detail: Detail,
        tracing: Tracing | None = None,
    ) -> None:
        self._tracing = tracing
        self._chain = chain
        self._stream = stream
        self._width = width
        self._color = color
        self._detail = detail
        self._full = detail is Detail.ALL
        self._total = Tally()
        self._caveats = reports.Caveats()
        self._repeat_line: int | None = None
        self._repeated: dict[tuple[int, str, str], Tally] = {}
        self._hidden: Step | None = None
        """The latest step, unless it has been shown in full."""
        self._has_rows = self._has_handles = self._has_traces = False
        self._emitters: dict[Address, None] = {}

    def _write(self, lines: list[str], style: Callable[[str], str] | str = "") -> None:
        for line in lines:
            code = style if isinstance(style, str) else style(line)
            print(f"\x1b[{code}m{line}\x1b[0m" if code and self._color else line, file=self._stream)

    def _skip_line(self) -> None:
        print(file=self._stream)

    def _wrap(self, text: str, margin: str = "") -> list[str]:
        return reports.wrap(text, self._width, margin.ljust(_MARGIN), " " * (_MARGIN + 4))

    def _title(self, line: int, text: str) -> None:
        text = text if self._full else reports.shorten(text, 600)
        self._write(self._wrap(text, f"{line:>{_MARGIN - 2}} "), _BOLD)

    def _row(self, step: Step, outcome: str, gas: int, net_cost: int, good: bool) -> None:
        if not self._has_rows:
            self._write([_ROW.format(*_HEADINGS)], _DIM)
            self._has_rows = True
        apt = f"{Decimal(net_cost).scaleb(-reports.APT_DECIMALS):,.8f}".removesuffix("00")
        cost = "" if step.kind in _UNPAID else apt
        start = _ROW.format(step.line, outcome, f"{gas:,}", cost, "")
        call = self._call(step, max(self._width - len(start), 20))
        self._write([start + call], "" if good else _YELLOW)

    def _call(self, step: Step, room: int) -> str:
        """Who called what, without the module if there is no room for it."""
        result, who = step.result, str(step.kind)
        if isinstance(result, Receipt) and result.is_transaction:
            sender = reports.short_address(result.transaction.sender, self._names)
            who = f"{reports.printable(sender)}:"
            if step.kind == "simulation":
                who = f"simulate {who}"
        tag = result.transaction.function if isinstance(result, Receipt) else result.function
        if not tag.address or re.match(r'(simulate +)?publish *"', step.text):
            return reports.shorten(reports.printable(step.text.partition("(")[0]), room)
        whole = f"{who} {tag.module}::{tag.name}"
        return whole if len(whole) <= room else reports.shorten(f"{who} {tag.name}", room)

    @property
    def _names(self) -> reports.Names:
        return reports.address_names(self._chain)

    def _events(self, receipt: Receipt) -> list[str]:
        """Lines that never break inside an event."""
        events, lines = reports.event_names(receipt, self._names), [" " * (_MARGIN - 1)]
        if len(events) > _LISTED_EVENTS:
            events[_LISTED_EVENTS - 1 :] = [f"and {len(events) - _LISTED_EVENTS + 1:,} more"]
        for event in events:
            if lines[-1].strip() and len(lines[-1]) + len(event) + 2 > self._width:
                lines.append(" " * (_MARGIN - 1))
            lines[-1] += f" {event},"
        self._has_handles |= any(event.has_handle for event in receipt.events)
        return [*lines[:-1], lines[-1][:-1]] if events else []

    def _show_caveat(self, caveat: str) -> None:
        new = self._caveats.new(caveat)
        self._write(self._wrap(new and f"inexact: {new}"), _DIM)

    def _cause(self, result: Receipt | ViewResult) -> list[str]:
        if not result.stack:
            return []
        from move_emu import traces  # Slow to import.

        return self._wrap(traces.cause(result))

    def _show_trace(self, step: Step, tracing: Tracing) -> None:
        if text := tracing.shown(step.result, self._width - _MARGIN):
            self._title(step.line, step.text)
            lines = text.split("\n")
            self._write([(" " * _MARGIN + line).rstrip() for line in [*lines, ""]], _trace_style)
            self._hidden, self._has_traces = None, True

    def _show_briefly(self, step: Step) -> None:
        result, outcome = step.result, reports.outcome_text(step.result.outcome)
        cost = result.net_cost if isinstance(result, Receipt) else 0
        self._row(step, outcome.split()[0], result.gas_used, cost, result.success)
        if result.failure:
            self._write(self._wrap(reports.verdict_text(result)), _YELLOW)
            self._write(self._wrap(reports.place_text(result)) + self._cause(result), _DIM)
        elif isinstance(result, Receipt):
            self._write(self._events(result), _DIM)
        if isinstance(result, ViewResult | CallReceipt) and result.success and result.values:
            text = reports.value_text(result.value, self._names, whole_addresses=False)
            self._write(self._wrap(reports.shorten(text, self._width - _MARGIN)), _DIM)
        self._show_caveat(result.caveat)

    def _show(self, step: Step) -> None:
        text = reports.receipt_text(
            step.result, self._names, self._width - _MARGIN, not self._full, self._caveats
        )
        first, *rest = (" " * _MARGIN + line for line in text.split("\n"))
        self._title(step.line, step.text)
        self._write([first], _GREEN if step.result.success else _YELLOW)
        self._write(rest, lambda line: _DIM if line[_MARGIN] == " " else "")
        self._skip_line()
        for event in step.result.events if isinstance(step.result, Receipt) else ():
            if event.has_handle and (self._full or len(self._emitters) < _LISTED_ACCOUNTS):
                self._emitters[event.account] = None

    def step(self, step: Step) -> None:
        self._enter(step.repeat_line)
        if step.kind == "transaction":
            self._total.add(step)
        self._hidden = step
        if self._detail is Detail.SUMMARY:
            return
        if step.repeat_line and not self._full:
            tally = self._repeated.setdefault((step.line, step.text, step.kind), Tally())
            tally.add(step)
            if tally.steps > SHOWN_PASSES:
                return
        if self._tracing:
            self._show_trace(step, self._tracing)
        elif self._detail is Detail.BRIEF:
            self._show_briefly(step)
        else:
            self._show(step)
            self._hidden = None

    def _enter(self, repeat_line: int | None) -> None:
        """Sum up the `repeat` that has just ended, if one has."""
        if repeat_line == self._repeat_line:
            return
        self._repeat_line = repeat_line
        for (line, text, kind), tally in self._repeated.items():
            if tally.steps <= SHOWN_PASSES:
                continue
            summary = tally.summary(costs=kind not in _UNPAID)
            verbose = self._detail >= Detail.VERBOSE
            if verbose:
                self._title(line, text)
            margin = "" if verbose else f"{line:>{_MARGIN - 2}} "
            self._write(self._wrap(summary, margin), _YELLOW if tally.failed else _GREEN)
            self._show_caveat(tally.caveat)
            if verbose:
                self._skip_line()
        self._repeated.clear()

    def failure(self, unmet: Unmet) -> None:
        if self._hidden:
            if self._has_rows:
                self._skip_line()
            self._show(self._hidden)
            self._hidden = None
        place = f"{unmet.file}:{unmet.line}: {reports.shorten(unmet.text, 600)}"
        self._write(self._wrap(place, "FAIL") + self._wrap(unmet.message), _RED)
        self._write([" " * _MARGIN + line for line in unmet.stack])
        if any(status in unmet.message for status in reports.PENNILESS):
            self._write(self._wrap("To give the sender APT, write `fund NAME with 1 APT` first."))
        self._skip_line()

    def print(self, printed: Printed) -> None:
        self._enter(printed.repeat_line)
        if self._detail is not Detail.SUMMARY:
            self._write(self._wrap(printed.text))
        if self._detail >= Detail.VERBOSE:
            self._skip_line()

    def _list_accounts(self) -> None:
        """A node serves events by the whole address, which their own lines have no room for."""
        names = self._names
        labels = {a: reports.printable(reports.short_address(a, names)) for a in self._emitters}
        width = max(map(len, labels.values()), default=0)
        lines = [f"@{label:<{width}} = {address}" for address, label in labels.items()]
        if lines:
            self._write([*lines, ""], _DIM)

    def finish(self, run: Run) -> None:
        self._enter(None)
        if self._has_rows and not run.failures:
            self._skip_line()
        self._list_accounts()
        if self._tracing and self._tracing.function and not self._has_traces:
            self._write(reports.wrap(f"No step called {self._tracing.function}.", self._width))
        if self._has_rows:
            legend = "#N is the creation number of an event's handle. " if self._has_handles else ""
            self._write(reports.wrap(f"{legend}For more detail, add -v.", self._width), _DIM)
        total, chain = self._total, self._chain
        inexact = " (not all exact)" if total.caveat else ""
        lines = [
            f"{counted(total.steps, 'transaction')} on {chain.network.name}: "
            f"{total.gas:,} gas units{inexact}, net cost {reports.apt(total.net_cost)}."
        ]
        if run.failures:
            numbers = ", ".join(dict.fromkeys(str(unmet.line) for unmet in run.failures))
            stopped = "" if run.finished else " The run stopped there."
            lines.append(f"{counted(len(run.failures), 'failure')}, at line {numbers}.{stopped}")
        elif run.expectations:
            lines.append(f"{counted(run.expectations, 'expectation')} met.")
        for line in lines:
            self._write(reports.wrap(line, self._width), _RED if run.failures else _BOLD)
