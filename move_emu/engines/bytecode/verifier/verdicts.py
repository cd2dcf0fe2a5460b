"""Verifies a module once, and remembers the verdict in this process and for later ones."""

import functools
import json
from pathlib import Path
from typing import Any

from move_emu.engines.bytecode import kept
from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.vm.verifier_limits import VerifierLimits

_Verdict = tuple[Any, ...]
"""Empty for code that passes. Otherwise a violation's status, detail, offset and member."""

_MOST_IN_MEMORY = 20_000
_in_memory: dict[tuple[bytes, bool, VerifierLimits], _Verdict] = {}


@functools.cache
def released() -> frozenset[str]:
    """The first half of the digest of each module in some frameworks that Aptos released.

    A test verifies them under the strictest limits, so that a user's first run need not.
    """
    listed = json.loads(Path(__file__).with_name("released.json").read_bytes())
    return frozenset(digest for framework in listed.values() for digest in framework)


def _judge(module: Module, limits: VerifierLimits) -> _Verdict:
    from move_emu.engines.bytecode.verifier import passes  # With a warm cache it is never needed.

    try:
        passes.verify(module, limits)
    except Violation as violation:
        return violation.status, violation.detail, violation.offset, violation.member
    return ()


def _recall(module: Module, limits: VerifierLimits) -> _Verdict:
    is_script = module.id is SCRIPT
    has_whole_language = limits.enums and limits.function_values
    if has_whole_language and not is_script and module.digest[:16].hex() in released():
        return ()
    folder = kept.folder()
    terms = kept.checksum(repr((module.digest, is_script, limits)).encode())
    path = Path(folder, module.digest.hex(), f"verdict-{terms.hex()}")
    verdict = kept.read(path) if folder else None
    if verdict is None:
        verdict = _judge(module, limits)
        if folder:
            kept.write(path, verdict)
    return verdict


def violation(module: Module, limits: VerifierLimits) -> Violation | None:
    """Why the chain would refuse it. Raises `MalformedCodeError` if it cannot even be read."""
    key = module.digest, module.id is SCRIPT, limits
    if key not in _in_memory:
        if len(_in_memory) >= _MOST_IN_MEMORY:
            _in_memory.clear()
        _in_memory[key] = _recall(module, limits)
    if not _in_memory[key]:
        return None
    status, detail, offset, member = _in_memory[key]
    found = Violation(status, detail, offset)
    found.module, found.member = module, member
    return found
