"""Where two JSON values differ."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple


class Difference(NamedTuple):
    field: str
    chain: Any
    emulator: Any
    """None, on either side, where there is nothing."""

    def __str__(self) -> str:
        chain, emulator = (json.dumps(side) for side in (self.chain, self.emulator))
        return f"{self.field}: chain {chain:.300}, emulator {emulator:.300}"


def differences(field: str, chain: Any, emulator: Any) -> Iterator[Difference]:
    """The innermost places at which two JSON values differ."""
    if chain == emulator:
        return
    if isinstance(chain, dict) and isinstance(emulator, dict):
        for name in chain | emulator:
            inner = field + name if name.startswith("[") else f"{field}.{name}"
            yield from differences(inner, chain.get(name), emulator.get(name))
    elif isinstance(chain, list) and isinstance(emulator, list):
        for index in range(max(len(chain), len(emulator))):
            sides = (side[index] if index < len(side) else None for side in (chain, emulator))
            yield from differences(f"{field}[{index}]", *sides)
    else:
        yield Difference(field, chain, emulator)
