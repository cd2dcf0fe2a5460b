"""The framework's native functions: a file here for each Move module that has any."""

import functools
import importlib

from move_emu.engines.bytecode.binary.tokens import ModuleId, is_special
from move_emu.engines.bytecode.natives.call import Native

_FILES = (
    "dispatchable_fungible_asset",
    "account_abstraction",
    "event",
    "function_info",
    "mem",
    "object",
    "signer",
    "table",
    "vector",
)


@functools.cache
def _table(module: str) -> dict[str, Native]:
    """A file is imported when its module's first native is needed."""
    return importlib.import_module(f"{__name__}.{module}").NATIVES if module in _FILES else {}


def find(module: ModuleId, name: str) -> Native | None:
    return _table(module[1]).get(name) if is_special(module[0]) else None
