"""Keeps translations, in memory and in a folder that later processes can use.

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

from move_emu.caches import cache_folder
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.translator.function import Translation, translate
from move_emu.engines.bytecode.translator.hooks import Hooks
from move_emu.engines.bytecode.translator.passes import Passes
from move_emu.gas.schedule import Schedule

VARIABLE = "MOVE_EMU_CODE_CACHE"
"""Names the folder. Set to nothing, it turns the folder off."""

_MOST_IN_MEMORY = 20_000
_UNUSED_SECONDS = 30 * 86_400
"""The entries of another version of ours are deleted once they have been unused for this long."""
_CHECKSUM = 16
_UNUSED = ("txn.storage_", "txn.legacy_storage_")
"""Prices that no translation holds."""
_in_memory: dict[str, Translation] = {}


def _checksum(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_CHECKSUM).digest()


@functools.cache
def _version() -> str:
    """Python's, and a digest of the engine's source, so that no change of ours meets old code."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    digest = _checksum(b"".join(source.read_bytes() for source in sources))
    return f"{sys.implementation.cache_tag}-{digest.hex()}"


@functools.cache
def _open(root: str) -> str:
    """This version's folder."""
    folder = Path(root, _version())
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.touch()
        for other in Path(root).glob(f"*-{'[0-9a-f]' * 2 * _CHECKSUM}"):
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other)
    return str(folder)


def _folder() -> str:
    root = os.environ.get(VARIABLE)
    if root is None:
        root = str(cache_folder() / "translations")
    return root and _open(root)


def _read(path: Path) -> Translation | None:
    with contextlib.suppress(OSError, ValueError, TypeError, EOFError):
        data = path.read_bytes()
        if data[:_CHECKSUM] == _checksum(path.name.encode() + data[_CHECKSUM:]):
            return Translation(*marshal.loads(data[_CHECKSUM:]))
    return None


def _write(path: Path, translation: Translation) -> None:
    data = marshal.dumps(tuple(translation))
    partial = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        path.parent.mkdir(exist_ok=True)
        partial.write_bytes(_checksum(path.name.encode() + data) + data)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()


class Translations:
    """Those for one chain's prices and release, and one choice of passes and hooks."""

    def __init__(self, loader: Loader, schedule: Schedule, passes: Passes, hooks: Hooks) -> None:
        self._translate = functools.partial(translate, loader, schedule, passes, hooks)
        self._loader = loader
        self._folder = _folder()
        prices = sorted(item for item in schedule.prices.items() if not item[0].startswith(_UNUSED))
        # With a node behind the state, fewer modules are at hand, and so less is inlined.
        terms = prices, loader.release.key, passes, hooks, bool(loader.state.source)
        self._terms = _checksum(repr(terms).encode())

    def _holds(self, translation: Translation | None) -> bool:
        """Whether the other modules that it relies on are the same here."""
        return translation is not None and all(
            (module := self._loader.at_hand(id_)) and module.digest == digest
            for id_, digest in translation.modules[1:]
        )

    def get(self, routine: Routine) -> Translation:
        function = f"{routine.function.index}<{routine.type_arguments}>".encode()
        entry = _checksum(self._terms + routine.module.digest + function).hex()
        translation = _in_memory.get(entry)
        if not (translation and self._holds(translation)):
            path = Path(self._folder, routine.module.digest.hex(), entry)
            translation = _read(path) if self._folder else None
            if not (translation and self._holds(translation)):
                translation = self._translate(routine)
                if self._folder:
                    _write(path, translation)
            if len(_in_memory) >= _MOST_IN_MEMORY:
                _in_memory.clear()
            _in_memory[entry] = translation
        return translation
