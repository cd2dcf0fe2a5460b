"""What an example can do next. Every entry function and view with a port is in some move."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from move_emu.engines.ports import Function

from ... import framework, probe
from .. import PACKAGES
from .arguments import Call
from .disturbances import DISTURBANCES
from .example import Example
from .world import IDLE

BURST = 12
"""The calls in one move."""

Heat = Mapping[str, float]
"""By function, how much to favour it, as it has lately reached new branches."""
HOT = 6
"""The heat of a function that has just reached a new branch, or has never been called."""
Move = Callable[[Example, Heat], None]

_CHAOS = (0, 0, 0, None, None, None, 0.05, 0.2)
_CROWDINGS = (
    ("queue", ["insert"] * 2 * BURST + ["remove"] * BURST),
    ("trading", ["ladder"] * 4),
    ("list", ["create", "remove", "remove", "remove", "destroy"]),
)
_WEIGHTS = {
    "place_limit_order_user_entry": 10,
    "custodian_limit": 5,
    "place_market_order_user_entry": 2,
    "swap_between_coinstores_entry": 3,
    "swap_coins": 2,
    "swap_generic": 2,
    "cancel_order_user": 3,
    "change_order_size_user": 3,
    "transfer": 3,
    "batch_transfer": 3,
    "transfer_coins": 4,
    "ladder": 2,
    "update_incentives": 5,
    "get_open_orders_paginated": 4,
    "get_price_levels_paginated": 4,
    "get_open_order": 2,
    "insert": 5,
    "insert_check_eviction": 3,
    "remove": 4,
    "pop": 2,
}
_ADMINISTRATIVE = ("register", "become", "init_", "index_", "mint_")


def _kind(function: Function) -> str:
    module = function.module
    if module.package == "framework":
        return "framework"
    if function.is_view:
        return "constants" if function.body == "constant" else "views"
    if module.name in ("queue", "list"):
        return module.name
    if module.name in ("registry", "incentives") or function.name.startswith(_ADMINISTRATIVE):
        return "administration"
    return "trading"


@functools.cache
def functions() -> dict[str, list[Function]]:
    """By kind, all that a transaction or a view can call."""
    found: dict[str, list[Function]] = {}
    for package in (PACKAGES[0], probe.PACKAGES[0], framework.PACKAGES[0]):
        for module in package.modules:
            for function in module.functions(package.release).values():
                if function.is_entry or function.is_view:
                    found.setdefault(_kind(function), []).append(function)
    return found


def _terms(call: Call) -> dict[str, Any]:
    terms: dict[str, Any] = {"commit": call.is_safe}
    if call.is_odd(0.3):
        terms["max_gas"] = call.rng.randint(20, 2000)
    if call.is_odd(0.3):
        terms["gas_price"] = call.rng.choice((150, 10_000))
    if call.is_odd(0.3):
        terms["sponsor"] = IDLE
    return terms


def call(example: Example, function: Function, chaos: float | None) -> None:
    """With a `chaos` of None, exactly one choice is odd. That reaches the most aborts."""
    chosen = Call(example, function, chaos or 0)
    if chaos is None:
        chosen.build()
        chosen = Call(example, function, 0, example.rng.randint(1, chosen.choices or 1))
    sender, name, arguments = chosen.build()
    if function.is_entry:
        terms = _terms(chosen)
        example.do(lambda each: each.submit(sender, name, *arguments, **terms))
    else:
        example.do(lambda each: each.view(name, *arguments))


def _calls(kind: str, count: int = BURST) -> Move:
    def move(example: Example, heat: Heat) -> None:
        among = functions()[kind]
        weights = [_WEIGHTS.get(each.name, 1) + heat.get(each.path, HOT) for each in among]
        for function in example.rng.choices(among, weights, k=count):
            call(example, function, example.rng.choice(_CHAOS))

    return move


def _crowd(example: Example, heat: Heat) -> None:
    """Some rotations and removals need a tall tree, and `destroy` needs an empty list."""
    kind, names = example.rng.choice(_CROWDINGS)
    by_name = {function.name: function for function in functions()[kind]}
    for name in names:
        call(example, by_name[name], 0)


def _disturb(example: Example, _: Heat) -> None:
    disturbance, seed = example.rng.choice(DISTURBANCES), example.rng.getrandbits(64)

    def action(each: Example) -> None:
        each.rng.seed(seed)
        disturbance(each)

    example.do(action)


MOVES: dict[str, Move] = {
    "trade": _calls("trading", 2 * BURST),
    "administer": _calls("administration"),
    "look": _calls("views"),
    "read_constants": _calls("constants", 4),
    "use_a_queue": _calls("queue"),
    "use_a_list": _calls("list", BURST // 2),
    "use_the_framework": _calls("framework"),
    "crowd": _crowd,
    "disturb": _disturb,
}
