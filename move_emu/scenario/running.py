"""Runs a scenario's statements on a chain."""

import contextlib
import copy
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Literal

import attrs

from move_emu.chain import Chain
from move_emu.display import reports
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.scenario import expectations, packages, parsing, staging, syntax, units, values
from move_emu.scenario.overrides import Overrides
from move_emu.scenario.scope import Scope, returned
from move_emu.scenario.source import Mistake, Span, located
from move_emu.scenario.syntax import Scenario, Statement
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.transaction import Transaction

MAX_PASSES = 10_000_000
"""Of a `repeat`, times those of each one around it."""
MAX_FAILURES = 100
"""A run stops once this many expectations have failed."""

Execute = Callable[[Transaction, bool], Receipt]
Kind = Literal["transaction", "simulation", "view", "call"]


@attrs.frozen
class Step:
    """A transaction, or a `view` or `call` statement, that ran."""

    line: int
    text: str
    kind: Kind
    result: Receipt | ViewResult = attrs.field(repr=False)
    repeat_line: int | None = None
    """The line of the outermost `repeat` around it."""


@attrs.frozen
class Unmet:
    """An expectation that failed, or a step that failed where nothing expected it to."""

    file: str
    line: int
    text: str
    message: str
    stack: tuple[str, ...] = ()
    """The lines of the Move stack of a view that failed within an expression."""

    def __str__(self) -> str:
        place = reports.printable(f"{self.file}:{self.line}: {self.text}: {self.message}")
        return "\n".join([place, *self.stack])


@attrs.frozen
class Printed:
    """What a `print` statement gave."""

    line: int
    text: str
    repeat_line: int | None = None


@attrs.define(eq=False)
class Run:
    """What a scenario did, and the names that it left in scope."""

    _scope: Scope = attrs.field(repr=False)
    steps: list[Step] = attrs.field(factory=list, repr=False)
    failures: list[Unmet] = attrs.Factory(list)
    expectations: int = 0
    """How many were checked."""
    finished: bool = False
    """False if a failure stopped it before the end of the file."""

    @property
    def chain(self) -> Chain:
        return self._scope.chain

    def call(self, text: str, declaring: str | None = None) -> Transaction:
        """Build, without running it, a transaction written as in a scenario.

        `declaring` tells how to make an account of the name `{0}`, should it be unknown.
        """
        self._scope.declaring = declaring or self._scope.declaring
        span, send = parsing.parse_send("the call", text)
        try:
            with span.blame():
                if isinstance(send, syntax.Publish):
                    scope = copy.copy(self._scope)
                    scope.folder = Path()  # The call is not in the scenario's file.
                    planned = packages.plan(scope, send)
                    return next(packages.transactions(scope, send, planned, False, only_one=True))
                with located(0):
                    self.chain.check_framework()
                return self._scope.transaction(send)
        except values.Absent as absent:
            raise span.error(0, f"{absent}.") from None


def _share(value: object) -> values.Number:
    units.check(values.unit_of(value), units.PLAIN, values.show(value))
    return values.number(value)


class _Stop(Exception):
    """Going on would only give more failures that follow from this one."""


@attrs.define
class _Runner:
    run: Run
    scope: Scope
    overrides: Overrides
    execute: Execute
    on_step: Callable[[Step], None] | None
    on_failure: Callable[[Unmet], None] | None
    on_print: Callable[[Printed], None] | None
    keep_steps: bool
    live: bool
    _unexpected: tuple[Span, str] | None = None
    """The last step, if it failed and nothing has said that it should."""
    _matched: int = -1
    _passes: int = 1
    _repeat_line: int | None = None

    def block(self, statements: Sequence[Statement]) -> None:
        for statement in statements:
            span = statement.span
            if not isinstance(statement.action, syntax.Expectation | syntax.If):
                self.settle()
            try:
                with span.blame():
                    self._perform(statement)
            except values.Absent as absent:
                self._fail(span, str(absent), absent.stack)
                if not isinstance(statement.action, syntax.Expectation):
                    raise _Stop from None

    def settle(self) -> None:
        """End the expectations on the last step."""
        if self._unexpected:
            self._fail(*self._unexpected)
            raise _Stop

    def _fail(self, span: Span, message: str, stack: tuple[str, ...] = ()) -> None:
        unmet = Unmet(span.source.name, span.line, span.text, message, stack)
        self.run.failures.append(unmet)
        if self.on_failure:
            self.on_failure(unmet)
        if len(self.run.failures) >= MAX_FAILURES:
            raise _Stop

    def _perform(self, statement: Statement) -> None:
        scope, chain, span = self.scope, self.scope.chain, statement.span
        match action := statement.action:
            case syntax.Send(simulated=simulated):
                transaction = scope.transaction(action)
                with located(action.call.at):
                    receipt = self.execute(transaction, not simulated)
                if scope.gave_code:
                    scope.names.refresh()
                self._record(span, "simulation" if simulated else "transaction", receipt)
            case syntax.Publish():
                self._publish(span, action)
            case syntax.UseScript(at=at, path=path, alias=alias):
                with located(at):
                    scope.names.aliases[alias] = chain.script(scope.path(path))
            case syntax.View(call=call):
                self._record(span, "view", scope.run_view(call))
            case syntax.Expectation():
                self._expect(span, action)
            case syntax.Use(target=target, alias=alias):
                scope.names.use(target, alias)
            case syntax.Accounts(names=(name,), address=syntax.Node() as address):
                account = chain.impersonate(scope.evaluate(address, values.address), name)
                scope.variables[name] = account.address
            case syntax.Accounts(names=names):
                scope.variables |= {name: chain.account(name).address for name in names}
            case syntax.Fund():
                self._fund(action)
            case syntax.Let():
                scope.variables[action.name] = self.overrides.value(scope, span, action)
            case syntax.Advance() | syntax.Utilization() if self.live:
                raise Mistake(0, "a node's time and prices cannot be set from a scenario.")
            case syntax.DirectCall() | syntax.Arrangement() if self.live:
                raise Mistake(0, "a node runs only transactions and views.")
            case syntax.DirectCall(name=name):
                called = staging.call(scope, action)
                self._record(span, "call", called)
                if name and called.success:
                    scope.variables[name] = returned(called)
            case syntax.Arrangement():
                staging.arrange(scope, action)
            case syntax.UseTests():
                staging.use_tests(scope, action)
            case syntax.UsePackage():
                staging.use_package(scope, action)
            case syntax.Advance(seconds=syntax.Quantity(number=count, unit=unit)) if (
                unit.text.removesuffix("s") in ("block", "epoch")
            ):
                step = chain.next_block if unit.text.startswith("block") else chain.next_epoch
                scope.evaluate(count, lambda value: step(values.plain(value)))
            case syntax.Advance(seconds=seconds):
                scope.evaluate(seconds, self._advance)
            case syntax.Utilization(shares=nodes):
                shares = [Fraction(scope.evaluate(node, _share)) for node in nodes]
                with located(nodes[0].at):
                    chain.set_storage_utilization(*shares)
            case syntax.Print(values=nodes):
                self._print(span, [scope.evaluate(node) for node in nodes])
            case syntax.If(condition=condition):
                chosen = scope.evaluate(condition, values.truth)
                self.block(statement.body if chosen else statement.otherwise)
            case syntax.Repeat():
                self._repeat(statement, action)

    def _publish(self, span: Span, publish: syntax.Publish) -> None:
        """Each chunk is a step. The first that fails is the last."""
        scope, simulated = self.scope, publish.simulated
        planned = packages.plan(scope, publish)
        for transaction in packages.transactions(scope, publish, planned, self.live, simulated):
            with located(publish.at):
                receipt = planned.explain(scope.chain, self.execute(transaction, not simulated))
            scope.names.refresh()
            self._record(span, "simulation" if simulated else "transaction", receipt)
            if not receipt.success:
                break

    def _record(self, span: Span, kind: Kind, result: Receipt | ViewResult) -> None:
        self.scope.record(result)
        if kind != "view":
            self._matched = -1
        if not result.success:
            outcome = reports.outcome_text(result.outcome)
            self._unexpected = span, f"nothing expected this outcome: {outcome}"
        step = Step(span.line, span.text, kind, result, self._repeat_line)
        if self.keep_steps:
            self.run.steps.append(step)
        if self.on_step:
            self.on_step(step)

    def _expect(self, span: Span, expected: syntax.Expectation) -> None:
        self.run.expectations += 1
        with located(0):
            if isinstance(expected, syntax.ExpectEvent):
                found, self._matched = expectations.check_event(self.scope, expected, self._matched)
            elif isinstance(expected, syntax.ExpectOutcome):
                found = expectations.check_outcome(self.scope, expected)
                self._unexpected = None
            else:
                assert isinstance(expected, syntax.ExpectTrue)
                found = expectations.check_condition(self.scope, expected.condition)
        if found:
            self._fail(span, found)
            if expected == syntax.ExpectOutcome("success", None):
                raise _Stop

    def _fund(self, fund: syntax.Fund) -> None:
        addresses = list(map(self.scope.address, fund.accounts))
        for node in fund.amounts:
            amount = self.scope.evaluate(node)
            if not isinstance(amount, values.Amount):
                message = f"{values.show(amount)} has no coin: write an amount such as 100 APT."
                raise Mistake(node.at, message)
            for address in addresses:
                with located(node.at):
                    self._provide(address, amount)

    def _provide(self, address: Address, amount: values.Amount) -> None:
        chain, wanted = self.scope.chain, amount.subunits
        if not self.live:
            chain.fund(address, wanted, amount.coin.asset)
        elif (held := chain.balance(address, amount.coin.asset)) < wanted:
            who = reports.short_address(address, reports.address_names(chain))
            raise InputError(
                f"on a node, `fund` only checks the balance, and {who} ({address}) "
                f"has {held:,} of these {wanted:,} subunits."
            )

    def _advance(self, seconds: object) -> None:
        units.check(values.unit_of(seconds), units.SECONDS, values.show(seconds))
        microseconds = values.number(values.calculate(seconds, "*", 10**6))
        if microseconds < 0 or microseconds != int(microseconds):
            raise InputError("time moves forward by whole microseconds: write 1.5 seconds.")
        self.scope.chain.time += int(microseconds)

    def _print(self, span: Span, shown: list[object]) -> None:
        if self.on_print:
            names = reports.address_names(self.scope.chain)
            words = (v if isinstance(v, str) else reports.value_text(v, names) for v in shown)
            self.on_print(Printed(span.line, " ".join(words), self._repeat_line))

    def _repeat(self, statement: Statement, repeat: syntax.Repeat) -> None:
        count: int = self.scope.evaluate(repeat.count, values.plain)
        outer = self._passes, self._repeat_line
        if not 0 <= count * self._passes <= MAX_PASSES:
            message = f"a repeat, with those around it, may make 0 to {MAX_PASSES:,} passes."
            raise Mistake(repeat.count.at, message)
        self._passes *= count
        self._repeat_line = self._repeat_line or statement.span.line
        for index in range(count):
            if repeat.counter:
                self.scope.variables[repeat.counter] = index
            self.block(statement.body)
        self._passes, self._repeat_line = outer


def empty(chain: Chain) -> Run:
    """A scope with no file, in which `Run.call` knows the chain's own names."""
    return Run(Scope(chain), finished=True)


def run(
    scenario: Scenario,
    chain: Chain,
    *,
    variables: Mapping[str, str] | None = None,
    on_step: Callable[[Step], None] | None = None,
    on_failure: Callable[[Unmet], None] | None = None,
    on_print: Callable[[Printed], None] | None = None,
    execute: Execute | None = None,
    keep_steps: bool = True,
    live: bool = False,
) -> Run:
    """Run `scenario` on `chain`. A mistake in it raises `InputError`; a failure does not.

    `variables` holds text that takes the place of `let` values. `execute(transaction, commit)`
    runs each transaction. Without `keep_steps`, `Run.steps` stays empty and memory bounded.
    `live` allows only what a real node does: `fund` checks balances, and time cannot be set.
    """
    overrides = Overrides(scenario, variables or {})
    packages.prepare(scenario, chain)
    chain.check_framework()
    scope = Scope(chain, scenario.folder)
    done = Run(scope)
    execute = execute or (lambda transaction, commit: chain.execute(transaction, commit=commit))
    runner = _Runner(
        done, scope, overrides, execute, on_step, on_failure, on_print, keep_steps, live
    )
    with contextlib.suppress(_Stop):
        runner.block(scenario._statements)
        done.finished = True
        runner.settle()
    return done
