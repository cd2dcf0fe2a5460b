"""Econia 2.0.0, whose order book is a pair of crit-bit trees inside one resource."""

import importlib
from collections.abc import Sequence
from typing import Any, cast

from move_emu.port import Module, Package

ADDRESS = "0xb148a37d1cf8fe4b5c6d8011630d836680c9c921fb12721e8ae37a4d85e9cbc7"

_NAMES = (
    "capability",
    "critbit",
    "open_table",
    "order_id",
    "registry",
    "user",
    "market",
    "init",
    "desk",
)


class _Ports(Sequence[Module]):
    """Imports each port when it is first asked for, as every chain loads this file."""

    def __len__(self) -> int:
        return len(_NAMES)

    def __getitem__(self, index: Any) -> Any:
        return importlib.import_module(f".{_NAMES[index]}", __name__).module


PACKAGES = (
    Package(
        "econia2",
        ADDRESS,
        cast(tuple[Module, ...], _Ports()),
        "2.0.0",
        trusted=True,
        preinstalled=False,
    ),
)
