"""Compares recorded results with the emulator's, field by field."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from move_emu import items
from move_emu.errors import InputError
from move_emu.recordings.results import RESULTS

_CHARGES = ("io_gas", "fee", "refund")
_TREE_HASHES = (
    "state_change_hash",
    "event_root_hash",
    "state_checkpoint_hash",
    "accumulator_root_hash",
)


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
            inner = f"{field}.{name}" if field else name
            yield from differences(inner, chain.get(name), emulator.get(name))
    elif isinstance(chain, list) and isinstance(emulator, list):
        for index in range(max(len(chain), len(emulator))):
            sides = (side[index] if index < len(side) else None for side in (chain, emulator))
            yield from differences(f"{field}[{index}]", *sides)
    else:
        yield Difference(field, chain, emulator)


def _by_key(writes: object, charges: bool) -> dict[str, Any]:
    if not isinstance(writes, list) or not all(isinstance(write, dict) for write in writes):
        raise InputError('"writes" must be a list of items.')
    kept = ("op", "value", "deposit", *(_CHARGES if charges else ()))
    return {str(items.read_key(w)): {name: w[name] for name in kept if name in w} for w in writes}


def _comparable(node: object) -> object:
    """Without the Merkle hashes, and the prose after an abort's name."""
    if not isinstance(node, dict):
        return node
    kept = {name: value for name, value in node.items() if name not in _TREE_HASHES}
    return kept | {"vm_status": str(node.get("vm_status")).split("): ")[0]}


def compare(recorded: Mapping[str, Any], ours: Mapping[str, Any]) -> list[Difference]:
    """Every difference in the results that `recorded` holds.

    After a failure, the chain's figures for the parts of gas need not add up, so only the total
    is compared. What each write was charged is compared where the step has gas by part.
    """
    found: list[Difference] = []
    succeeded = recorded.get("outcome") == {"status": "Success"} or "result" in recorded
    itemized = succeeded and "gas" in recorded
    for field in RESULTS:
        if field not in recorded or (field == "gas" and not itemized):
            continue
        chain, emulator = recorded[field], ours.get(field)
        if chain == emulator:
            continue
        if field == "node":
            chain, emulator = _comparable(chain), _comparable(emulator)
        elif field == "writes":
            chain, emulator = _by_key(chain, itemized), _by_key(emulator or [], itemized)
        found += differences(field, chain, emulator)
    return found
