"""Tells a scenario that was written for June's gas from one that has really broken."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from move_emu import scenario
from move_emu.api.chain import Chain
from move_emu.errors import InputError

_FORMER_DEFAULT = "aptos-1.45"
_ABOUT_GAS = re.compile(rb"gas|fee|cost|balance", re.IGNORECASE)


def note(
    file: Path, failed: scenario.Run, options: Mapping[str, Any], variables: Mapping[str, str]
) -> str:
    """Which of its failures the former default network does not have. `options` made its chain."""
    network = failed.chain.network
    is_later = network.family == _FORMER_DEFAULT and network.name != _FORMER_DEFAULT
    if not (is_later and file.is_file() and _ABOUT_GAS.search(file.read_bytes())):
        return ""
    try:
        chain = Chain(**{**options, "network": _FORMER_DEFAULT})
        with chain.debug.muted():
            before = scenario.run(
                scenario.load(file),
                chain,
                variables=variables,
                execute=lambda sent, commit: chain.execute(sent, commit=commit, writes=False),
                keep_steps=False,
            )
    except InputError:
        return ""
    still = {unmet.line for unmet in before.failures}
    reached = float("inf") if before.finished else before.failures[-1].line
    lines = sorted({u.line for u in failed.failures if u.line < reached} - still)
    if not lines:
        return ""
    which = f"line {lines[0]} holds" if len(lines) == 1 else f"lines {str(lines)[1:-1]} hold"
    return (
        f"{which} under the rules of June 2026, and gas has risen since. Take the new figures, "
        f"or keep the old by starting the file with `network {_FORMER_DEFAULT}`."
    )
