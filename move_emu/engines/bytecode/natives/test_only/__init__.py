"""The natives that only a unit test may call: a file here for each Move module that has any.

A build for tests declares them. The chain's VM lacks them, and they cost no gas.
"""

import functools
import importlib
import pkgutil
from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.runtime.errors import MissingNativeError


def _guarded(native: Native) -> Native:
    def link(call: NativeCall, *types: Any) -> Linked:
        function = native.link(call, *types)

        def run(*arguments: Any) -> Any:
            if not call.session.is_unit_test:
                raise MissingNativeError(
                    f"the native function {call.routine.name} exists only in unit tests."
                )
            return function(*arguments)

        return run

    return Native(link)


@functools.cache
def table(module: str) -> dict[str, Native]:
    if all(file.name != module for file in pkgutil.iter_modules(__path__)):
        return {}
    natives = importlib.import_module(f"{__name__}.{module}").NATIVES
    return {name: _guarded(native) for name, native in natives.items()}
