"""One run of calls from a fresh start, and what it remembers so as to aim the next call."""

import contextlib
import itertools
import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, cast

from move_emu import Chain, Failure, InputError, Receipt, Transaction
from move_emu.recordings.twins import Twins

from ..avl_queue.layout import ACCESS_LIST_ID
from ..common import HI_64
from . import world
from .world import APT, CUSTODIANS, GENERIC_ASSET, INTEGRATORS, TRADERS, UNDERWRITERS, Coins


class Listing(NamedTuple):
    id: int
    base: str
    quote: str
    name: str
    lot_size: int
    tick_size: int
    min_size: int


class Posted(NamedTuple):
    market: Listing
    owner: str
    custodian_id: int
    side: bool
    id: int


class Checker(Protocol):
    """Makes a call on both engines. It says whether the ports' table has something to learn."""

    twins: Twins

    def submit(
        self, transaction: Transaction, arguments: Sequence[object], commit: bool
    ) -> tuple[Receipt, bool]: ...

    def view(self, function: str, arguments: Sequence[object]) -> bool: ...


class Example:
    def __init__(self, checker: Checker, coins: Coins, seed: int) -> None:
        self._checker, self.twins = checker, checker.twins
        self.chain = cast(Chain, checker.twins.ports)
        self.coins = coins
        self.lessons = 0
        """The calls from which the table has something to learn."""
        self.log: list[Callable[[Example], object]] = []
        """What it takes to come to each of those again."""
        self._needed = 0
        self.seed = seed
        self.rng = rng = random.Random(seed)
        self.is_vast = rng.random() < 0.3
        """Amounts are near the largest u64."""
        self.spread = rng.choice((3, 12, 40))
        """How far prices and keys stray."""
        self.utility = APT
        self.n_tiers = 7
        self.markets: list[Listing] = []
        self.orders: list[Posted] = []
        """Some are open, and some have closed since."""
        self.access_keys: dict[str, dict[int, int]] = {who: {} for who in world.EVERYONE}
        """For each account's queue, the latest access key of each list node."""
        self.newcomers = 0
        self._names = {self.chain.address(who): who for who in world.EVERYONE}

    def spell(self, text: str) -> str:
        """With this example's coins in place of their roles."""
        return text.format_map(self.coins._asdict())

    def do(self, action: Callable[["Example"], object]) -> None:
        """`action` returns False if it has changed nothing that later calls depend on."""
        lessons = self.lessons
        if action(self) is not False or self.lessons > lessons:
            self.log.append(action)
        if self.lessons > lessons:
            self._needed = len(self.log)

    def way_to_lessons(self) -> list[Callable[["Example"], object]]:
        return self.log[: self._needed]

    def submit(
        self, sender: str, function: str, *arguments: object, commit: bool = True, **terms: Any
    ) -> bool:
        """Whether it succeeded and was committed."""
        transaction = self.chain.transaction(sender, self.spell(function), *arguments, **terms)
        receipt, is_lesson = self._checker.submit(transaction, arguments, commit)
        self.lessons += is_lesson
        if receipt.success and commit:
            self._remember(sender, function.partition("<")[2][:-1].split(", "), receipt, arguments)
        return receipt.success and commit

    def view(self, function: str, *arguments: object) -> bool:
        self.lessons += self._checker.view(self.spell(function), arguments)
        return False

    def _remember(
        self, sender: str, types: list[str], receipt: Receipt, arguments: tuple[Any, ...]
    ) -> None:
        function = receipt.transaction.function
        if function.name == "update_incentives":
            self.utility, self.n_tiers = types[0], len(arguments[-1])
        elif function.module == "queue" and function.name.startswith("insert"):
            key = self.chain.resource(sender, "probe::queue::Queue")["last"][0]
            self.access_keys.setdefault(sender, {})[ACCESS_LIST_ID.of(key)] = key
        for event in receipt.events:
            if event.name == "MarketRegistrationEvent":
                data = event.data
                pair = types[:2] if len(types) > 1 else [GENERIC_ASSET, *types]
                sizes = data["lot_size"], data["tick_size"], data["min_size"]
                name = data["base_name_generic"]
                self.markets.append(Listing(data["market_id"], pair[0], pair[1], name, *sizes))
            elif event.name == "CancelOrderEvent" and event.sequence_number % 4:
                closed = event.data["order_id"]
                self.orders = [order for order in self.orders if order.id != closed]
            elif event.name == "PlaceLimitOrderEvent" and (data := event.data)["order_id"] & HI_64:
                market, owner = self.markets[data["market_id"] - 1], self._names[data["user"]]
                where = data["custodian_id"], data["side"], data["order_id"]
                self.orders.append(Posted(market, owner, *where))

    def newcomer(self) -> str:
        """An address with APT for gas, but no account yet."""
        self.newcomers += 1
        name = f"newcomer{self.newcomers}"
        self.do(lambda example: example.top_up(name, APT, world.GAS_MONEY))
        return name

    def top_up(self, who: str, coin: str, balance: int) -> None:
        coin, self._names[self.chain.address(who)] = self.spell(coin), who
        with contextlib.suppress(InputError, Failure):  # It may be frozen, or hold too much.
            self.chain.fund(who, max(balance - self.chain.balance(who, coin), 0), coin)
        self.twins.changed()

    @property
    def wealth(self) -> int:
        """What a trader starts with, of each coin."""
        return 2**63 if self.is_vast else 10**8

    def open(self) -> None:
        """Two markets, one of them generic, and traders with accounts on both."""
        rng, (base, quote, utility, *_) = self.rng, world.ROLES
        for who in CUSTODIANS:
            self.submit(who, "probe::desk::become_custodian")
        for who in UNDERWRITERS:
            self.submit(who, "probe::desk::become_underwriter")
        sizes = (2**55, 2**46, 2) if self.is_vast else (10, rng.choice((1, 70)), 2)
        register = "econia::market::register_market_base_coin_from_coinstore"
        self.submit("econia", f"{register}<{base}, {quote}, {APT}>", *sizes)
        self.submit(UNDERWRITERS[0], f"probe::desk::register_generic<{quote}>", "Wheat", *sizes)
        if rng.random() < 0.7:
            tiers = [[10_000 - n, n * 500, 900 - n] for n in range(self.n_tiers)]
            terms = 5000, 400, 300, rng.choice((2, 50, 2000)), tiers
            self.submit("econia", f"econia::incentives::update_incentives<{utility}>", *terms)
        for who in (*TRADERS, *INTEGRATORS):
            self.top_up(who, utility, 10**12)
        self.top_up(UNDERWRITERS[0], quote, self.wealth)
        store = (
            f"econia::registry::register_integrator_fee_store_base_tier<{quote}, {self.utility}>"
        )
        for market in self.markets:
            self.submit(INTEGRATORS[0], store, market.id)
        for who in TRADERS[:2]:
            if rng.random() < 0.8:
                self.submit(who, "probe::queue::create", rng.random() < 0.5, 0, 0)
                self.submit(who, "probe::list::create", 0, b"")
        for who in TRADERS:
            for market, custodian_id in itertools.product(self.markets, (0, 1)):
                if rng.random() < 0.85:
                    self.join(who, market, custodian_id)

    def join(self, who: str, market: Listing, custodian_id: int) -> None:
        """Open a market account, and fund it."""
        where = market.id, custodian_id
        register = f"econia::user::register_market_account<{market.base}, {market.quote}>"
        self.submit(who, register, *where)
        for coin in (market.base, market.quote):
            amount = self.wealth // self.rng.choice((1, 1, 2, 1000))
            if coin == GENERIC_ASSET:
                self.submit(UNDERWRITERS[0], "probe::desk::deposit_generic", who, *where, amount)
            else:
                self.top_up(who, coin, amount + self.wealth // 2)
                self.submit(who, f"econia::user::deposit_from_coinstore<{coin}>", *where, amount)
