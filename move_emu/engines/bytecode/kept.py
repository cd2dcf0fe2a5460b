"""Keeps what was worked out about a module in a folder that later processes can use.

An entry is a file under our version and the module's digest. It is written whole and then renamed,
and starts with a checksum, so that one that is damaged is only a miss. So is any failure to read or
write, as in a read-only folder.
"""

import contextlib
import functools
import hashlib
import marshal
import os
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from move_emu.caches import cache_folder

VARIABLE = "MOVE_EMU_CODE_CACHE"
"""Names the folder. Set to nothing, it turns the folder off."""

_UNUSED_SECONDS = 30 * 86_400
"""The entries of another version of ours are deleted once they have been unused for this long."""
_HEX_DIGIT = "[0-9a-f]"
_CHECKSUM = 16
_RULES = "engines/rules.py", "gas/abstract_sizes.py", "vm/release.py", "vm/verifier_limits.py"
"""The source outside the engine that also shapes a translation, or the verifier's verdict."""


def checksum(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_CHECKSUM).digest()


@functools.cache
def _version() -> str:
    """Python's, and a digest of the engine's source, so that no change of ours meets old code."""
    engine = Path(__file__).parent
    sources = [*sorted(engine.rglob("*.py")), *(engine.parent.parent / name for name in _RULES)]
    digest = checksum(b"".join(source.read_bytes() for source in sources))
    return f"{sys.implementation.cache_tag}-{digest.hex()}"


@functools.cache
def _open(root: str) -> str:
    """This version's folder."""
    folder = Path(root, _version())
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.touch()
        for other in Path(root).glob("*-" + _HEX_DIGIT * (2 * _CHECKSUM)):
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other)
    return str(folder)


def folder() -> str:
    """Empty if nothing is to be kept."""
    root = os.environ.get(VARIABLE)
    if root is None:
        root = str(cache_folder() / "translations")
    return root and _open(root)


def read(path: Path) -> tuple[Any, ...] | None:
    with contextlib.suppress(OSError, ValueError, TypeError, EOFError):
        data = path.read_bytes()
        if data[:_CHECKSUM] == checksum(path.name.encode() + data[_CHECKSUM:]):
            return tuple(marshal.loads(data[_CHECKSUM:]))
    return None


def write(path: Path, entry: tuple[Any, ...]) -> None:
    data = marshal.dumps(tuple(entry))
    partial = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        with contextlib.suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            partial.write_bytes(checksum(path.name.encode() + data) + data)
            partial.replace(path)
    finally:  # Also when a signal stops the command.
        with contextlib.suppress(OSError):
            partial.unlink()
