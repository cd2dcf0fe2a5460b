"""Runs the scenario at one point, on a chain of its own. This is what a worker does."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import attrs

from move_emu import scenario
from move_emu.chain import Chain
from move_emu.errors import InputError
from move_emu.sweeps.grid import Point
from move_emu.vm.receipt import Receipt, ViewResult

_parse = functools.lru_cache(4)(scenario.parse)


@attrs.define
class Figures:
    """Sums over the steps that are measured."""

    steps: int = 0
    gas_used: int = 0
    execution_gas: float = 0
    io_gas: float = 0
    storage_fee: int = 0
    refund: int = 0
    net_cost: int = 0

    def add(self, result: Receipt | ViewResult) -> None:
        gas = result.gas
        self.steps += 1
        self.gas_used += gas.used
        self.execution_gas = round(self.execution_gas + gas.execution / gas.scale, 6)
        self.io_gas = round(self.io_gas + gas.io / gas.scale, 6)
        self.storage_fee += gas.storage_fee
        self.refund += gas.storage_refund
        self.net_cost += result.net_cost if isinstance(result, Receipt) else 0


@attrs.frozen
class Row:
    values: dict[str, str]
    status: Literal["ok", "inexact", "failed", "error"]
    """`failed` is for an expectation, and `error` for bad input."""
    figures: Figures | None = None
    """Only of a run that met its expectations: any other may have stopped early."""
    message: str = ""


@attrs.frozen
class Experiment:
    """What all points share. It holds the scenario's text, so a worker needs no file."""

    name: str
    text: str
    line: int | None
    """Measure the steps that start here, and not all that commit."""
    open_chain: Callable[[dict[str, Any]], Chain]
    folder: Path = Path()
    """Where its packages are. Those a worker does read from its own disk."""

    def measure(self, point: Point) -> Row:
        figures, caveat = Figures(), ""

        def on_step(step: scenario.Step) -> None:
            nonlocal caveat
            if step.line == self.line if self.line else step.kind == "transaction":
                figures.add(step.result)
                caveat = caveat or step.result.caveat

        try:
            chain = self.open_chain(point.options)
            failures = scenario.run(
                _parse(self.text, self.name, self.folder),
                chain,
                variables=point.variables,
                on_step=on_step,
                execute=lambda sent, commit: chain.execute(sent, commit=commit, writes=False),
                keep_steps=False,
            ).failures
        except InputError as error:
            return Row(point.values, "error", message=str(error))
        if failures:
            return Row(point.values, "failed", message=str(failures[0]))
        return Row(point.values, "inexact" if caveat else "ok", figures, caveat)
