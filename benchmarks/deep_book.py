"""How much slower the same work is on a full book than on a shallow one."""

from collections.abc import Callable

import turns

from move_emu import OCTAS_PER_APT, Chain
from move_emu.modules.econia.client import ASK, BUY, EXAMPLE_APT, EXAMPLE_USDC, Lots, Market, Ticks

FULL, SHALLOW = 16_383, 100


def _actions(chain: Chain, size: int) -> dict[str, Callable[[], object]]:
    """On a side with `size` price levels. On a full one, each new order evicts another."""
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


def slowdowns(new_chain: Callable[[], Chain]) -> dict[str, float]:
    return turns.ratios(_actions(new_chain(), FULL), _actions(new_chain(), SHALLOW))
