"""Keeps translations, in memory and for later processes."""

import functools
from pathlib import Path

from move_emu.engines.bytecode import kept
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.translator.hooks import Hooks
from move_emu.engines.bytecode.translator.output import Translation
from move_emu.engines.bytecode.translator.passes import Passes
from move_emu.gas.schedule import Schedule

_MOST_IN_MEMORY = 20_000
_UNUSED = ("txn.storage_", "txn.legacy_storage_")
"""Prices that no translation holds."""
_in_memory: dict[str, Translation] = {}


def translate(
    loader: Loader, schedule: Schedule, passes: Passes, hooks: Hooks, routine: Routine
) -> Translation:
    from move_emu.engines.bytecode.translator import function  # A full cache never needs it.

    return function.translate(loader, schedule, passes, hooks, routine)


def _read(path: Path) -> Translation | None:
    entry = kept.read(path)
    return Translation(*entry) if entry else None


class Translations:
    """Those for one chain's prices and release, and one choice of passes and hooks."""

    def __init__(self, loader: Loader, schedule: Schedule, passes: Passes, hooks: Hooks) -> None:
        self._translate = functools.partial(translate, loader, schedule, passes, hooks)
        self._loader = loader
        self._folder = kept.folder()
        prices = sorted(item for item in schedule.prices.items() if not item[0].startswith(_UNUSED))
        # With a node behind the state, fewer modules are at hand, and so less is inlined.
        terms = prices, loader.release.key, passes, hooks, bool(loader.state.source)
        self._terms = kept.checksum(repr(terms).encode())

    def _holds(self, translation: Translation | None) -> bool:
        """Whether the other modules that it relies on are the same here."""
        return translation is not None and all(
            (module := self._loader.at_hand(id_)) and module.digest == digest
            for id_, digest in translation.modules[1:]
        )

    def get(self, routine: Routine) -> Translation:
        function = f"{routine.function.index}<{routine.type_arguments}>".encode()
        entry = kept.checksum(self._terms + routine.module.digest + function).hex()
        translation = _in_memory.get(entry)
        if not (translation and self._holds(translation)):
            path = Path(self._folder, routine.module.digest.hex(), entry)
            translation = _read(path) if self._folder else None
            if not (translation and self._holds(translation)):
                translation = self._translate(routine)
                if self._folder:
                    kept.write(path, translation)
            if len(_in_memory) >= _MOST_IN_MEMORY:
                _in_memory.clear()
            _in_memory[entry] = translation
        return translation
