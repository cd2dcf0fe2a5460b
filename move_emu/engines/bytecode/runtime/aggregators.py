"""What a validator refuses to do with aggregators, snapshots and derived strings.

So that it can run a block in parallel, it keeps a placeholder for each one's value. Code that would
reveal a placeholder fails. A node's simulation and a view have the real values, and refuse nothing.
"""

from typing import Any

from move_emu.engines.bytecode.values.layouts import MAX_AGGREGATORS, Layout
from move_emu.engines.bytecode.values.walking import parts
from move_emu.move.errors import Fault


def refusal(action: str) -> str:
    return f"a validator cannot {action}, though a node's simulation would succeed"


def count(kind: Layout, value: Any) -> int:
    if kind.is_aggregator:
        return 1
    if not (kind.shape.aggregators or kind.shape.has_functions):
        return 0
    return sum(count(*part) for part in parts(kind, value))


def check_count(kind: Layout, value: Any) -> None:
    """For a value that is stored or emitted."""
    if count(kind, value) > MAX_AGGREGATORS:
        action = f"keep over {MAX_AGGREGATORS} aggregators in one {kind}"
        raise Fault("TOO_MANY_DELAYED_FIELDS", refusal(action))
