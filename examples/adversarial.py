"""What does it cost to use, and to attack, one side of an Econia book as it fills up?

    python examples/adversarial.py [--critical-height N] [--network NAME] [--plot FILE.svg]

Every order has a price level of its own, which is the dearest way to fill a book.
"""

import argparse
import bisect
import itertools
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from move_emu import OCTAS_PER_APT, Chain, Failure, Receipt
from move_emu.charts import line_chart
from move_emu.modules.econia.client import (
    ASK,
    BUY,
    EXAMPLE_APT,
    EXAMPLE_USDC,
    Lots,
    Market,
    Order,
    Ticks,
)

NETWORKS = ("aptos-1.50", "aptos-1.4", "aptos-1.2")
SIZES = (16, 64, 256, 1024, 4096)
SWEEP = 10
ALL_GAS = 2_000_000
LADDER = f"probe::desk::ladder<{EXAMPLE_APT}, {EXAMPLE_USDC}>"


class Side:
    """The asks of a new market. Each new order undercuts all the others."""

    def __init__(self, network: str, critical_height: int) -> None:
        self.chain = Chain(network, settings={"critical_height": critical_height})
        market = Market.register(self.chain, EXAMPLE_APT, EXAMPLE_USDC, 1, 1, 1)
        names = "maker", "taker", "attacker"
        for name in names:
            self.chain.fund(name, 10**6 * OCTAS_PER_APT)
        funded = (market.fund(name, base="1_000", quote="1_000_000") for name in names)
        self.maker, self.taker, self.attacker = funded
        self.prices = itertools.count(1_000_000, -1)
        self.resting: list[Order] = []

    def grow(self, size: float) -> Order | None:
        """Up to `size` orders. If the side is full before that, the order that would evict."""
        while len(self.resting) < size:
            before = self.chain.snapshot()
            order = self.maker.limit_order(ASK, Lots(1), Ticks(next(self.prices)))
            if order.displaced:
                self.chain.revert(before)
                return order
            self.resting.append(order)
        return None

    def costs(self) -> dict[str, int]:
        """In gas units. The order that is placed and cancelled is the newest, at the best price."""
        newest = self.resting[-1]
        return {
            "place": newest.receipt.gas_used,
            "cancel": self.maker.simulate.cancel(newest).gas_used,
            f"take {SWEEP}": self.take(SWEEP).gas_used,
        }

    def take(self, count: int) -> Receipt:
        return self.taker.simulate.market_order(BUY, Lots(count), max_gas=ALL_GAS).receipt

    def undercut(self, count: int) -> Receipt:
        """Place many orders in one transaction, as a contract could."""
        orders = 1, "econia", True, 1, 1_000, 1, count
        return self.chain.simulate("attacker", LADDER, *orders, max_gas=ALL_GAS).check()

    def most(self, attempt: Callable[[int], Receipt]) -> str:
        """The largest count with which one transaction succeeds, and what stops one more."""

        def obstacle(count: int) -> str:
            try:
                attempt(count)
            except Failure as failure:
                return str(failure.outcome.name)
            return ""

        counts = range(1, len(self.resting) + 1)
        count = bisect.bisect_left(counts, True, key=lambda count: bool(obstacle(count)))
        return f"{count:,} ({obstacle(count + 1)})" if count < len(counts) else "all"

    def flush(self) -> Iterator[Receipt]:
        """Evict every order with orders of the attacker's own, and then cancel those."""
        others = {order.id for order in self.resting}
        while others:
            order = self.attacker.limit_order(ASK, Lots(1), Ticks(next(self.prices)))
            others.difference_update(order.displaced)
            yield order.receipt
        for resting in self.attacker.open_orders():
            yield self.attacker.cancel(resting)


def measure(network: str, critical_height: int) -> tuple[dict[int, dict[str, int]], dict[str, str]]:
    """The costs at each size, and the findings on the full side."""
    side, by_size = Side(network, critical_height), {}
    for size in (*SIZES, float("inf")):
        evicting = side.grow(size)
        by_size[len(side.resting)] = side.costs()
        if evicting:
            break
    assert evicting
    findings = {
        "Orders when full": f"{len(side.resting):,}",
        "Place and evict, gas units": f"{evicting.receipt.gas_used:,}",
        "Most orders that one transaction takes": side.most(side.take),
        "Most orders that one transaction places": side.most(side.undercut),
    }
    bills = [(receipt.gas_used, receipt.net_cost) for receipt in side.flush()]
    gas, octas = map(sum, zip(*bills, strict=True))
    return by_size, findings | {
        "Flush: transactions": f"{len(bills):,}",
        "Flush: gas units": f"{gas:,}",
        "Flush: net APT": f"{octas / OCTAS_PER_APT:,.2f}",
    }


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = headings, ["---", *["---:"] * (len(headings) - 1)], *rows
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--critical-height", type=int, default=18, choices=range(4, 19), metavar="N"
    )
    parser.add_argument(
        "--network", action="append", choices=[*NETWORKS, "aptos-1.48", "aptos-1.45"]
    )
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    costs, findings = {}, {}
    for network in options.network or NETWORKS:
        print(f"Filling and flushing a book on {network}...", file=sys.stderr)
        costs[network], findings[network] = measure(network, options.critical_height)

    series = {
        f"{network} {action}": {size: by_size[size][action] for size in by_size}
        for network, by_size in costs.items()
        for action in next(iter(by_size.values()))
    }
    sizes = list(next(iter(series.values())))
    rows = [[name, *(f"{gas:,}" for gas in line.values())] for name, line in series.items()]
    print(table(["Gas units, by orders resting", *(f"{size:,}" for size in sizes)], rows))
    names = next(iter(findings.values()))
    rows = [[name, *(found[name] for found in findings.values())] for name in names]
    print(table(["On a full side", *findings], rows), end="")
    if options.plot:
        labels = {"title": "Gas as one side fills", "x_label": "orders", "y_label": "gas units"}
        points = {name: list(line.items()) for name, line in series.items()}
        options.plot.write_text(line_chart(points, **labels, log_x=True, log_y=True), "utf-8")


if __name__ == "__main__":
    main()
