"""What does storage cost for a book in one growing item, and for one in many small items?

    python examples/one_item_or_many.py [--largest N] [--plot FILE.svg]

Econia 2 keeps its crit-bit trees in one resource, and Econia 4 its AVL queues in tables.
Econia 2's instructions are not priced, so both are measured by reads, writes and storage fees.
"""

import argparse
from pathlib import Path

from adversarial import ALL_GAS, NETWORKS, SIZES, Side, table

from move_emu import OCTAS_PER_APT, Chain, Receipt
from move_emu.charts import line_chart
from move_emu.modules.econia.client import EXAMPLE_APT, EXAMPLE_USDC
from move_emu.profiles import profile

MARKET = f"{EXAMPLE_APT}, {EXAMPLE_USDC}, econia2::registry::E0"
ASK = True
ORDERS_A_MAKER = 64
"""Each maker's own list of orders is one item too. Many makers keep those small."""


def storage_gas(receipt: Receipt) -> int:
    access = sum(item.read_gas + item.write_gas for item in profile(receipt).items)
    return round((access + receipt.gas.storage_gas) / receipt.gas.scale)


class CritBitSide:
    def __init__(self, network: str) -> None:
        self.chain, self.size = Chain(network, releases={"econia2": "2.0.0"}), 0
        self.chain.fund("host", 100 * OCTAS_PER_APT)
        self.call("host", "market::register_market").check()

    def call(self, sender: str, function: str, *arguments: object, coin: str = "") -> Receipt:
        types = f"{MARKET}, {coin}" if coin else MARKET
        return self.chain.submit(
            sender, f"econia2::{function}<{types}>", *arguments, max_gas=ALL_GAS
        )

    def add(self, count: int) -> Receipt:
        """A new maker places `count` orders, and this is the receipt."""
        maker = f"maker{self.chain.version}"
        self.chain.fund(maker, 100 * OCTAS_PER_APT)
        self.chain.fund(maker, count, EXAMPLE_APT)
        self.call(maker, "user::register_market_account", 0).check()
        self.call(maker, "desk::deposit", 0, count, coin=EXAMPLE_APT).check()
        receipt = self.call(maker, "desk::ladder", "host", ASK, 1, 1_000 + self.size, 1, count)
        self.size += count * receipt.success
        return receipt

    def place_order_number(self, number: int) -> Receipt:
        """Or the failure that comes first."""
        step = ORDERS_A_MAKER
        while self.size < number - 1:
            if not (receipt := self.add(min(step, number - 1 - self.size))).success:
                if step == 1:
                    return receipt
                step //= 2
        return self.add(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--largest", type=int, default=16_383)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    sizes = [size for size in (*SIZES, 16_383) if size <= options.largest]
    series: dict[str, dict[int, int]] = {}
    notes = []
    for network in NETWORKS:
        queue, tree = Side(network, 18), CritBitSide(network)
        many = series[f"{network} AVL queue"] = {}
        for size in sizes:
            queue.grow(size)
            many[size] = storage_gas(queue.resting[-1].receipt)
        one = series[f"{network} crit-bit tree"] = {}
        for size in sizes:
            if not (receipt := tree.place_order_number(size)).success:
                notes.append(f"{network}: {receipt.outcome.name} after {tree.size:,} orders.")
                break
            one[size] = storage_gas(receipt)
    rows = [
        [name, *(f"{line[size]:,}" if size in line else "fails" for size in sizes)]
        for name, line in series.items()
    ]
    print(
        table(["Storage gas to place order number", *(f"{n:,}" for n in sizes)], rows),
        *notes,
        sep="\n",
    )
    if options.plot:
        labels = {
            "title": "Storage gas to place an order",
            "x_label": "orders",
            "y_label": "gas units",
        }
        points = {name: list(line.items()) for name, line in series.items()}
        options.plot.write_text(line_chart(points, **labels, log_x=True, log_y=True), "utf-8")


if __name__ == "__main__":
    main()
