"""Compares recorded results with the emulator's, field by field."""

import re
from collections.abc import Mapping
from typing import Any

from move_emu.recordings.differences import Difference, differences
from move_emu.recordings.results import RESULTS
from move_emu.recordings.write_sets import WriteSets
from move_emu.vm.receipt import Receipt, Result

_TREE_HASHES = (
    "state_change_hash",
    "event_root_hash",
    "state_checkpoint_hash",
    "accumulator_root_hash",
)
_ADDRESS = re.compile(r"\b0x(?:[0-9a-f]{64}\b|[0-9a-f]{1,63}(?=::))", re.I)
_HEX = re.compile(r"0x[0-9a-f]*", re.I)


def _respelled(value: Any) -> Any:
    """With addresses short and hex in lower case. Releases of the node differ in both."""
    if isinstance(value, dict):
        return {name: _respelled(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return list(map(_respelled, value))
    if not isinstance(value, str):
        return value
    text = _ADDRESS.sub(lambda found: hex(int(found[0], 16)), value)
    return text.lower() if _HEX.fullmatch(text) else text


def _node_differences(chain: Any, emulator: Any, sets: WriteSets, exact: bool) -> list[Difference]:
    """In the fields that the chain's side has, but for Merkle hashes."""
    if not isinstance(chain, dict) or not isinstance(emulator, dict):
        return [Difference("node", chain, emulator)]
    names = [name for name in chain if name not in (*_TREE_HASHES, "changes")]
    sides = [_respelled({name: side.get(name) for name in names}) for side in (chain, emulator)]
    if "vm_status" in names and not (exact and str(chain["vm_status"]).partition("): ")[2]):
        for side in sides:
            side["vm_status"] = str(side["vm_status"]).split("): ")[0].removesuffix(")")
    for side in sides:
        # A node and a recording give a single sender different types, and its fields tell as much.
        if isinstance(signature := side.get("signature"), dict):
            side["signature"] = {name: v for name, v in signature.items() if name != "type"}
    found = list(differences("node", *sides))
    if "changes" in chain:
        changes = sets.changes(chain["changes"], emulator["changes"])
        found += differences("node.changes", *map(_respelled, changes))
    return found


def compare(
    recorded: Mapping[str, Any], ours: Mapping[str, Any], result: Result, exact: bool = False
) -> list[Difference]:
    """Every difference in the results that `recorded` holds. `ours` is `result` in that form.

    After a failure, the chain's figures for the parts of gas need not add up, so only the total
    is compared. What each write was charged is compared where the step has gas by part.
    `exact` adds a failure's execution and IO gas, and an abort's description if it was kept.
    """
    found: list[Difference] = []
    succeeded = recorded.get("outcome") == {"status": "Success"} or "result" in recorded
    itemized = succeeded and "gas" in recorded
    for field in RESULTS:
        if field not in recorded or (field == "gas" and not (itemized or exact)):
            continue
        chain, emulator = recorded[field], ours.get(field)
        if field == "gas" and isinstance(chain, dict):  # Memory is a limit, and not a result.
            chain = {part: amount for part, amount in chain.items() if part != "peak_memory"}
            if not itemized:
                chain = {part: chain[part] for part in ("execution", "io") if part in chain}
                emulator = {part: (emulator or {}).get(part) for part in chain}
        if chain == emulator:
            continue
        if field not in ("node", "writes"):
            found += differences(field, _respelled(chain), _respelled(emulator))
            continue
        sets = WriteSets(result.program, result.writes if isinstance(result, Receipt) else [])
        if field == "node":
            found += _node_differences(chain, emulator, sets, exact)
        else:
            found += differences(field, *sets.writes(chain, emulator or [], itemized))
    return found
