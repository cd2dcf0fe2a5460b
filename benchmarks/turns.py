"""Compares the time of the same actions on a large state and on a small one."""

import statistics
import time
from collections.abc import Callable, Mapping

Actions = Mapping[str, Callable[[], object]]
_ROUNDS = 300


def _seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def ratios(large: Actions, small: Actions) -> dict[str, float]:
    """The two take turns, so that a drift in the machine's speed affects both."""
    return {
        name: statistics.median(
            _seconds(large[name]) / _seconds(small[name]) for _ in range(_ROUNDS)
        )
        for name in large
    }
