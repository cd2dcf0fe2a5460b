"""Chooses a call's arguments by their names, so that most fit together and a few do not."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from move_emu.engines.ports import Function
from move_emu.port import Signer

from ..avl_queue.layout import ACCESS_LIST_ID, ACCESS_TREE_ID
from ..common import HI_64
from .example import Example, Posted
from .world import (
    APT,
    CUSTODIANS,
    EVERYONE,
    GENERIC_ASSET,
    IDLE,
    INTEGRATORS,
    ROLES,
    TRADERS,
    UNDERWRITERS,
)

T = TypeVar("T")

MIDDLE_PRICE = 1000
_EXTREMES = (0, 0, 1, 2**32 - 1, 2**32, 2**63, HI_64 - 1, HI_64)
_NAMES = ("Wheat", "Wheat", "Barley", "Rye", "x" * 72, "x" * 73)
_BY_UNDERWRITER = ("register_generic", "deposit_generic", "swap_generic")
_APT_METADATA = "0xa"


class Call:
    """One call of `function`. Its market, owner, side and order are chosen first."""

    def __init__(self, example: Example, function: Function, chaos: float, fault: int = 0) -> None:
        """The choice numbered `fault` is odd: wrong, or extreme. Any other is, by `chaos`."""
        self.chaos, self.fault, self.choices = chaos, fault, 0
        self.example, self.function, self.rng = example, function, example.rng
        rng, name, markets = self.rng, function.name, example.markets
        self.is_framework = function.module.package == "framework"
        self.is_custodial = name.startswith("custodian_")
        self.market = rng.choice(markets[:2] if rng.random() < 0.8 else markets)
        if "generic" in name and not self.is_odd():
            self.market = rng.choice([m for m in markets if m.base == GENERIC_ASSET])
        elif ("swap" in name or "base_coin" in name) and not self.is_odd():
            self.market = rng.choice([m for m in markets if m.base != GENERIC_ASSET])
        self.owner, self.side = rng.choice(TRADERS), rng.random() < 0.5
        self.custodian_id = int(self.is_custodial or rng.random() < 0.3)
        self.order_id, self.length = 0, rng.randrange(4)
        if any(p.name.endswith("order_id") for p in function.parameters) and (
            order := self._order()
        ):
            self.market, self.owner, self.custodian_id, self.side, self.order_id = order
        self.is_safe = True
        """False if committing it could leave a structure that no rightful use can."""

    def _order(self) -> Posted | None:
        orders = self.example.orders
        if self.function.is_entry and not self.is_odd():
            orders = [order for order in orders if order.custodian_id == self.is_custodial]
        return self.rng.choice(orders[-self.rng.choice((3, 10, 60)) :]) if orders else None

    def is_odd(self, times: float = 1) -> bool:
        self.choices += 1
        return self.choices == self.fault or self.rng.random() < self.chaos * times

    def either(self, usual: T, others: Sequence[T], times: float = 1) -> T:
        return self.rng.choice(others) if self.is_odd(times) else usual

    def number(self, usual: int) -> int:
        if not self.is_odd():
            return min(usual, HI_64)
        rng = self.rng
        return rng.choice(_EXTREMES) if rng.random() < 0.6 else rng.getrandbits(rng.randint(1, 64))

    def sender(self, parameter: str) -> str:
        module, name, usual = self.function.module.name, self.function.name, self.owner
        if parameter.startswith("econia") or (module, parameter) == ("registry", "account"):
            usual = "econia"
        elif parameter == "integrator":
            usual = INTEGRATORS[self.rng.random() < (0.7 if name.startswith("register") else 0.1)]
        elif self.is_custodial:
            usual = self.either(CUSTODIANS[0], CUSTODIANS)
        elif name in _BY_UNDERWRITER:
            usual = self.either(UNDERWRITERS[0], UNDERWRITERS, 2)
        elif module in ("queue", "list"):
            usual = self.owner = self.either(TRADERS[self.rng.random() < 0.3], EVERYONE)
            return usual
        return self.example.newcomer() if self.is_odd(0.2) else self.either(usual, EVERYONE)

    def type(self, parameter: str) -> str:
        example, market, rng = self.example, self.market, self.rng
        coins = ROLES
        usual = {"B": market.base, "Q": market.quote, "U": example.utility}.get(parameter)
        if parameter == "T":
            is_store = "store" in [each.name for each in self.function.parameters]
            return f"0x1::fungible_asset::{'FungibleStore' if is_store else 'Metadata'}"
        if self.function.name == "update_incentives":
            usual = rng.choice((APT, coins.utility, coins.utility, coins.quote))
        elif self.function.name.startswith("register_market_base") and parameter != "U":
            usual = rng.choice((usual, usual, APT, coins.base, coins.unpaired))
        held = (market.base, market.quote, APT if self.is_framework else market.quote)
        usual = usual or rng.choice([coin for coin in held if coin != GENERIC_ASSET])
        return self.either(usual, (*coins, APT, GENERIC_ASSET), 1.5)

    def argument(self, name: str) -> Any:
        return CHOOSERS[name](self)

    def build(self) -> tuple[str, str, list[Any]]:
        """Its sender, its name with type arguments, and its arguments."""
        function = self.function
        given = [parameter for parameter in function.parameters if not parameter.names_type]
        signers = [self.sender(p.name) for p in given if p.annotation is Signer]
        types = ", ".join(self.type(kind.__name__) for kind in function.type_parameters)
        arguments = [self.argument(p.name) for p in given if p.annotation is not Signer]
        sender = signers[0] if signers else self.owner
        return sender, function.path + (f"<{types}>" if types else ""), arguments

    # Orders.

    def market_id(self) -> int:
        return self.either(self.market.id, (0, 1, 2, 3, 99))

    def size(self) -> int:
        return self.number(self.either(self.rng.choice((2, 2, 3, 5, 5, 8, 13, 60)), (1, 120, 240)))

    def price(self) -> int:
        """Most rest on their own side of the middle."""
        away = self.rng.randint(-self.example.spread // 3, self.example.spread)
        return self.number(MIDDLE_PRICE + (away if self.side else -away))

    def limit_price(self) -> int:
        beyond = self.rng.choice((0, 1, self.example.spread, 900, 900))
        return self.number(MIDDLE_PRICE + (-beyond if self.side else beyond))

    def base(self) -> int:
        lot = self.market.lot_size
        return self.number(self.rng.choice((0, 1, 3, 9, 40)) * lot + self.rng.choice((0, 0, 1)))

    def quote(self) -> int:
        lot = self.market.tick_size * MIDDLE_PRICE
        return self.number(self.rng.choice((0, 1, 3, 9, 40)) * lot + self.rng.randint(0, lot))

    def most(self, amount: int) -> int:
        return HI_64 if self.rng.random() < 0.35 else amount

    def least(self, amount: int) -> int:
        return amount if self.rng.random() < 0.12 else 0

    def amount(self) -> int:
        if "passive" in self.function.name:
            return self.number(self.rng.choice((0, 1, 2, 5, 50, 99, 100, 101)))
        if self.is_odd():
            return self.rng.randint(HI_64 // 2, HI_64)
        if self.is_framework or self.function.module.name == "incentives":
            return self.number(self.rng.choice((0, 1, 1000)))
        return self.number(
            self.example.wealth // self.rng.choice((1, 3, 100, 10**4, 10**6, 10**30))
        )

    def some_order_id(self) -> int:
        """A wrong one may name no node, or the tree node of another order."""
        other = self.rng.choice(self.example.orders).id if self.example.orders else 0
        grafted = ACCESS_TREE_ID.put(self.order_id, ACCESS_TREE_ID.of(other))
        no_node = ACCESS_LIST_ID.put(self.order_id, 9999)
        wrong = 0, other, self.order_id + 2**64, self.order_id >> 64 << 64, grafted, no_node
        return self.either(self.order_id, wrong, 2)

    def page_start(self, side: bool) -> int:
        ids = [o.id for o in self.example.orders[-20:] if (o.market, o.side) == (self.market, side)]
        usual = self.rng.choice(ids) if ids and self.rng.random() < 0.4 else 0
        return self.either(usual, (self.some_order_id(),), 2)

    # Registration and fees.

    def step(self, usual: int) -> int:
        return self.number(usual + self.rng.choice((0, 0, 1, 2)))

    def tiers(self) -> list[list[int]]:
        """Each differs enough from the last, but for at most one mistake."""
        rng = self.rng
        count = self.example.n_tiers + (rng.random() < 0.2)
        count = self.either(count, (0, 1, count - 1, 256), 2)
        tiers = [[10_000 - n, n * 500, 900 - n] for n in range(count)]
        if tiers and self.is_odd(4):
            tier = rng.choice((tiers[0], tiers[-1], rng.choice(tiers)))
            tier[rng.randrange(3)] = rng.choice((0, 0, 1, 10**6))
            del tier[rng.choice((2, 3, 3, 3, 3)) :]
        return tiers

    def fee(self) -> int:
        return self.either(self.number(self.rng.randint(1, 9000)), (0,))

    def tier(self) -> int:
        return self.either(self.rng.randrange(4), (0, self.example.n_tiers, 255), 2)

    # Structures.

    def key(self) -> int:
        if self.function.module.name == "list":
            return self.rng.randrange(3)
        return self.number(self.rng.randrange(3 * self.example.spread))

    def value(self) -> int | bytes:
        if self.function.module.name == "list":
            return self.rng.randbytes(self.rng.choice((0, 1, 40, 200)))
        return self.either(self.rng.randrange(1000), (HI_64 - 1, HI_64), 2)

    def access_key(self) -> int:
        keys = list(self.example.access_keys[self.owner].values()) or [0]
        usual, other = self.rng.choice(keys), self.rng.choice(keys)
        self.is_safe = not self.is_odd()
        grafted = ACCESS_TREE_ID.put(usual, ACCESS_TREE_ID.of(other))
        return usual if self.is_safe else self.rng.choice((0, HI_64, grafted))

    # The framework.

    def anyone(self) -> str:
        known = str(self.example.chain.address(self.rng.choice(EVERYONE)))
        usual = self.rng.choice((known, hex(self.rng.getrandbits(64))))
        return self.either(usual, ("0x0", "0x1", "0x3", "0xfeed"), 3)

    def store(self) -> str:
        function = "0x1::primary_fungible_store::primary_store_address<0x1::object::ObjectCore>"
        return str(self.example.chain.view(function, self.rng.choice(EVERYONE), _APT_METADATA))

    def several(self, choose: Callable[[], T]) -> list[T]:
        return [choose() for _ in range(self.either(self.length, (0, 1, 4)))]


def _named(names: str, choose: Callable[[Call], Any]) -> dict[str, Callable[[Call], Any]]:
    return dict.fromkeys(names.split(), choose)


CHOOSERS: dict[str, Callable[[Call], Any]] = {
    "market_id": Call.market_id,
    "market_ids": lambda c: c.several(lambda: c.either(c.rng.choice(c.example.markets).id, (99,))),
    "custodian_id": lambda c: c.either(c.custodian_id, (0, 1, 2, 99), 2),
    "market_account_id": lambda c: c.market_id() << 64 | c.custodian_id,
    **_named("user owner swapper", lambda c: c.either(c.owner, EVERYONE, 2)),
    **_named(
        "integrator integrator_address",
        lambda c: c.rng.choice((*INTEGRATORS, INTEGRATORS[0], IDLE)),
    ),
    "underwriter": lambda c: c.either(UNDERWRITERS[0], (*UNDERWRITERS, IDLE), 3),
    "underwriter_id": lambda c: c.either(1, (0, 2)),
    **_named("side direction", lambda c: c.side ^ c.is_odd()),
    **_named("style advance_style ascending head", lambda c: c.rng.random() < 0.5),
    **_named("size new_size", Call.size),
    "price": Call.price,
    "limit_price": Call.limit_price,
    "restriction": lambda c: c.either(c.rng.choice((0, 0, 0, 0, 0, 1, 2, 3)), (4, 255)),
    **_named("self_match self_match_behavior", lambda c: c.either(c.rng.randrange(4), (4,), 3)),
    **_named("amount target_advance_amount", Call.amount),
    "amounts": lambda c: c.several(c.amount),
    "base": Call.base,
    "quote": Call.quote,
    "min_base": lambda c: c.least(c.base()),
    "min_quote": lambda c: c.least(c.quote()),
    "max_base": lambda c: c.most(c.base()),
    "max_quote": lambda c: c.most(c.quote()),
    "step": lambda c: c.number(c.rng.randrange(3)),
    "count": lambda c: c.rng.randrange(6),
    **_named("order_id market_order_id", Call.some_order_id),
    "starting_ask_order_id": lambda c: c.page_start(True),
    "starting_bid_order_id": lambda c: c.page_start(False),
    **_named(
        "n_asks_max n_bids_max n_ask_levels_max n_bid_levels_max "
        "n_asks_to_index_max n_bids_to_index_max",
        lambda c: c.rng.choice((0, 1, 2, 5, HI_64)),
    ),
    **_named("lot lot_size", lambda c: c.either(c.step(c.market.lot_size), (0,))),
    **_named("tick tick_size", lambda c: c.either(c.number(c.market.tick_size), (0,))),
    **_named("minimum min_size", lambda c: c.either(c.number(c.market.min_size), (0,))),
    **_named("name base_name_generic", lambda c: c.rng.choice(_NAMES)),
    **_named("tier new_tier", Call.tier),
    **_named(
        "market_registration_fee underwriter_registration_fee custodian_registration_fee", Call.fee
    ),
    "taker_fee_divisor": lambda c: c.either(c.rng.choice((2, 50, 2000)), (0, 1, HI_64), 2),
    "integrator_fee_store_tiers": Call.tiers,
    **_named("tree_nodes list_nodes", lambda c: c.either(c.rng.choice((0, 0, 1, 5)), (2**14,), 3)),
    "key": Call.key,
    "value": Call.value,
    "height": lambda c: c.either(c.rng.choice((0, 1, 2, 3, 18, 18)), (19,)),
    "access_key": Call.access_key,
    **_named("address auth_key to", Call.anyone),
    "recipients": lambda c: c.several(c.anyone),
    "feature": lambda c: c.rng.randrange(300),
    "metadata": lambda c: _APT_METADATA,
    "store": Call.store,
    "target": lambda c: _APT_METADATA,
}
