"""How much slower the same work is on a full book than on a shallow one."""

import statistics
import time
from collections.abc import Callable

from move_emu import OCTAS_PER_APT, Chain
from move_emu.modules.econia.client import ASK, BUY, EXAMPLE_APT, EXAMPLE_USDC, Lots, Market, Ticks

FULL, SHALLOW = 16_383, 100
_ROUNDS = 300


def _actions(size: int) -> dict[str, Callable[[], object]]:
    """On a side with `size` price levels. On a full one, each new order evicts another."""
    chain = Chain()
    market = Market.register(chain, EXAMPLE_APT, EXAMPLE_USDC, 1, 1, 1)
    maker, taker = (market.fund(name, base="10", quote="10") for name in ("maker", "taker"))
    chain.fund("maker", 10**5 * OCTAS_PER_APT)
    orders = [maker.limit_order(ASK, Lots(1), Ticks(1_000 + n)).id or 0 for n in range(size)]
    place = maker.simulate.limit_order(ASK, Lots(1), Ticks(999)).receipt.transaction
    cancel = maker.simulate.cancel(orders[size // 3]).transaction
    take = taker.simulate.market_order(BUY, Lots(1)).receipt.transaction

    def undone() -> None:
        with chain.snapshot():
            chain.execute(take).check()

    return {
        "Simulate an order": lambda: chain.execute(place, commit=False).check(),
        "Simulate a cancellation": lambda: chain.execute(cancel, commit=False).check(),
        "Snapshot, fill and revert": undone,
    }


def _seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def slowdowns() -> dict[str, float]:
    """The two books take turns, so that a drift in the machine's speed affects both."""
    full, shallow = _actions(FULL), _actions(SHALLOW)
    return {
        name: statistics.median(
            _seconds(full[name]) / _seconds(shallow[name]) for _ in range(_ROUNDS)
        )
        for name in full
    }
