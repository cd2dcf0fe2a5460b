"""Econia 4, the order book, in releases 4.3.0 and 4.0.2. They share what is the same in both."""

from move_emu.port import Package

from . import assets, avl_queue, incentives, market, registry, resource_account, tablist, user
from .releases import V4_0, V4_3

ADDRESS = "0xc0deb00c405f84c85dc13442e305df75d1288100cdd82675695f6148c7ece51c"

_MODULES = (
    assets.module,
    avl_queue.module,
    tablist.module,
    resource_account.module,
    incentives.module,
    registry.module,
    user.module,
    market.module,
)
_SIZES = {
    V4_3: (1067, 11295, 1517, 625, 8504, 6973, 13681, 19265),
    V4_0: (1067, 11122, 1517, 583, 8026, 5743, 8760, 13002),
}
_SUCCESSORS = {
    name: f"{name}_view"
    for name in ("get_cost_to_upgrade_integrator_fee_store", "get_integrator_withdrawal_fee")
}

PACKAGES = tuple(
    Package(
        "econia",
        ADDRESS,
        _MODULES,
        release,
        sizes={module.name: size for module, size in zip(_MODULES, sizes, strict=True)},
        older_sizes={"market": 19544} if release == V4_3 else {},
        successors=_SUCCESSORS if release == V4_0 else {},
        settings={"critical_height": range(avl_queue.MAX_HEIGHT + 1)},
        trusted=True,
        has_views=release == V4_3,
    )
    for release, sizes in _SIZES.items()
)
