"""Opens the chain that a command's options describe: new, saved, or forked from a node."""

from pathlib import Path
from typing import Any

from move_emu.api.chain import Chain
from move_emu.errors import InputError


def open_chain(
    options: dict[str, Any],
    state: Path | None = None,
    fork: str | None = None,
    at: int | None = None,
) -> Chain:
    """`options` are those of `Chain`, as `chain_options` gives them."""
    if state and fork:
        raise InputError("--state and --fork each give a starting state: use one.")
    if at is not None and not fork:
        raise InputError("--at names a version of the node that --fork gives.")
    if fork:
        return Chain.fork(fork, at, **options)
    return Chain.load(state, **options) if state else Chain(**options)
