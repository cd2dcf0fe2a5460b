"""The class of the `chain` fixture."""

import contextlib
from collections.abc import Callable, Iterator

from move_emu.api.chain import Chain
from move_emu.testing.aborts import assert_aborted
from move_emu.vm.receipt import Failure, Receipt, Result
from move_emu.vm.transaction import Transaction

Observer = Callable[[Receipt, bool], None]
"""Is given each receipt, and whether its transaction was submitted rather than simulated."""


class ObservedChain(Chain):
    """A chain whose transactions can be watched."""

    def __init__(self, chain: Chain) -> None:
        """Take the place of `chain`, be it new, loaded or forked. Do not use `chain` again."""
        vars(self).update(vars(chain))
        self._observers: list[Observer] = []

    def execute(
        self, transaction: Transaction, *, commit: bool = True, writes: bool = True, index: int = 1
    ) -> Receipt:
        receipt = super().execute(transaction, commit=commit, writes=writes, index=index)
        for observer in self._observers:
            observer(receipt, commit)
        return receipt

    @contextlib.contextmanager
    def observe(self, observer: Observer) -> Iterator[None]:
        """Call `observer(receipt, submitted)` after each transaction in the block."""
        self._observers.append(observer)
        try:
            yield
        finally:
            self._observers.remove(observer)

    def expect_abort(self, reason: str | int) -> contextlib.AbstractContextManager[None]:
        """The first failure in the block must be `reason`, as `assert_aborted` reads it."""
        return _Expectation(self, reason)


class _Expectation(contextlib.AbstractContextManager[None]):
    """A class, since a generator would put contextlib's frames in the report of a failed test."""

    def __init__(self, chain: ObservedChain, reason: str | int) -> None:
        self._reason = reason
        self._result: Result | None = None
        self._watch = chain.observe(self._see)

    def _see(self, result: Result, _: bool) -> None:
        if self._result is None or self._result.success:
            self._result = result

    def __enter__(self) -> None:
        self._watch.__enter__()

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        __tracebackhide__ = True
        self._watch.__exit__(None, None, None)
        if isinstance(error, Failure):
            self._see(error.result, False)
        elif error:
            return False
        if self._result is None:
            raise AssertionError(f"expected {self._reason}, but nothing in the block failed.")
        assert_aborted(self._result, self._reason)
        return True
