"""Opens the chain that a command's options describe: new, saved, or forked from a node."""

from pathlib import Path
from typing import Any

from move_emu.api.chain import Chain
from move_emu.chain.remote import Bookmark
from move_emu.errors import InputError


def open_chain(
    options: dict[str, Any],
    state: Path | None = None,
    fork: str | None = None,
    at: int | None = None,
    expected: Bookmark | None = None,
) -> Chain:
    """`options` are those of `Chain`, as `chain_options` gives them."""
    if state and at is not None:
        raise InputError("--state and --at each give a starting version: use one.")
    if at is not None and not fork:
        raise InputError("--at names a version of the node that --fork gives.")
    if state:
        return Chain.load(state, fork, **options)
    return Chain.fork(fork, at, expected=expected, **options) if fork else Chain(**options)
