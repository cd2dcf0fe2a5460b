"""Runs one test, and says whether it passed."""

import time
from typing import Literal, NamedTuple

from move_emu.chain import Chain
from move_emu.chain.remote import NodeError
from move_emu.coverage import Coverage
from move_emu.display.reports import readable
from move_emu.display.tracing import Tracing, is_too_long
from move_emu.errors import InputError
from move_emu.gas.meter import Gas
from move_emu.unit_tests.expectations import OUT_OF_GAS, describe
from move_emu.unit_tests.functions import CallMeter, Calls
from move_emu.unit_tests.loading import Loaded
from move_emu.unit_tests.suites import UnitTest
from move_emu.vm.invocation import CallReceipt, Invocation
from move_emu.vm.receipt import Failure

MAX_GAS = 500_000
"""In gas units. Typical code has used about this much when `aptos move test` calls it endless."""
_UNLINKED = (
    "LINKER_ERROR",
    "FUNCTION_RESOLUTION_FAILURE",
    "TYPE_RESOLUTION_FAILURE",
    "LOOKUP_FAILED",
)

Result = Literal["pass", "fail", "timeout"]


class Verdict(NamedTuple):
    """Plain data, which a worker can send."""

    test: UnitTest
    result: Result
    gas: Gas
    seconds: float
    calls: Calls
    problem: str = ""
    """In one line, why it did not pass."""
    details: str = ""
    output: tuple[str, ...] = ()
    """What it printed through `0x1::debug`."""
    caveat: str = ""
    """Why its gas is not exact."""
    trace: str = ""


def _judge(test: UnitTest, receipt: CallReceipt, is_whole: bool) -> tuple[Result, str]:
    expected, stop = test.expectation, receipt.outcome.stop
    if not stop:
        return ("fail", f"expected {expected}, but the test returned") if expected else ("pass", "")
    if not is_whole and stop.status in _UNLINKED:  # This is not the failure that it may expect.
        return "fail", "the test needs code that is not at hand"
    if expected and expected.is_met(stop):
        return "pass", ""
    if not expected and stop.status == OUT_OF_GAS:
        return "timeout", "the test did not end within its gas, which --max-gas can raise"
    return "fail", f"expected {expected or 'success'}, but got {describe(stop)}"


class Settings(NamedTuple):
    max_gas: int = MAX_GAS
    by_function: bool = False
    """Whether to measure each call of the package's own functions."""
    tracing: Tracing | None = None


class Runner:
    """Each test starts from the chain as it is, and leaves it so."""

    def __init__(
        self, loaded: Loaded, settings: Settings | None = None, coverage: Coverage | None = None
    ) -> None:
        self.loaded = loaded
        self._max_gas, by_function, self._tracing = settings or Settings()
        self._meter = CallMeter(loaded.suite) if by_function else None
        self._watched: Chain | None = None
        """Watching is slow and keeps much, so a test runs again here once it is known to end."""
        if coverage or self._meter:
            self._watched = watched = loaded.chain.with_source(loaded.chain.state.get)
            if self._meter:
                watched.watch(self._meter)
            if coverage:
                coverage.follow(watched)
                coverage.leave_out(loaded.suite.is_scaffolding)

    def _call(self, test: UnitTest) -> Invocation:
        return Invocation(test.function, test.arguments, self._max_gas, is_unit_test=True)

    def execute(self, test: UnitTest, writes: bool = True) -> CallReceipt:
        """Without `writes` it is faster, and the receipt cannot be profiled or repeated."""
        chain = self.loaded.chain
        receipt = chain._machine.invoke(self._call(test), writes=writes)
        receipt.chain_caveats, receipt.chain = chain.caveats, chain
        return receipt

    def run(self, test: UnitTest) -> Verdict:
        """A test fails, whatever it expects, if the emulator cannot run it."""
        started = time.perf_counter()
        try:
            receipt = self.execute(test, writes=False)
        except NodeError:
            raise
        except InputError as error:
            gas = Gas(self.loaded.chain.schedule["txn.gas_unit_scaling_factor"])
            problem = f"the test cannot be run: {error}"
            return Verdict(test, "fail", gas, time.perf_counter() - started, {}, problem)
        seconds = time.perf_counter() - started
        result, problem = _judge(test, receipt, self.loaded.is_whole)
        is_explained = bool(problem) and not receipt.success
        if (is_explained or self._tracing) and not is_too_long(receipt):
            receipt = self.execute(test)  # Only now is it worth keeping what it reads.
        trace = self._trace(receipt)
        is_in_trace = trace and not is_too_long(receipt)
        details = str(Failure(receipt)) if is_explained and not is_in_trace else ""
        return Verdict(
            test,
            result,
            receipt.gas,
            seconds,
            calls=self._measure(test, receipt),
            problem=readable(receipt.program, problem),
            details=readable(receipt.program, details),
            output=tuple(receipt.debug_output),
            caveat=receipt.caveat,
            trace=trace,
        )

    def _trace(self, receipt: CallReceipt) -> str:
        if not (tracing := self._tracing):
            return ""
        if is_too_long(receipt):
            return "It is too long to trace. To see how it begins, give --max-gas 1000."
        return tracing.shown(receipt)

    def _measure(self, test: UnitTest, receipt: CallReceipt) -> Calls:
        if not self._watched or receipt.outcome.status == "OutOfGas":
            return {}
        self._watched._machine.invoke(self._call(test), writes=False)
        return self._meter.calls(receipt.gas.scale) if self._meter else {}
