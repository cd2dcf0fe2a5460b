"""The libraries of the extra `crypto`. Each is imported when something of it is first asked for."""

import contextlib
import functools
import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from move_emu.move.errors import UnsupportedError


@functools.cache
def _load(module: str, package: str) -> ModuleType:
    recursion_limit = sys.getrecursionlimit()
    try:
        library = importlib.import_module(module)
    except ModuleNotFoundError:
        raise UnsupportedError(
            f"this code uses a curve that needs {package}: pip install 'move-emu[crypto]'."
        ) from None
    # py-ecc raises the limit to where a deep recursion would crash the interpreter.
    sys.setrecursionlimit(recursion_limit)
    if module == "rbcl":
        # It unpacks libsodium to a temporary file in each process, and never deletes that.
        with contextlib.suppress(OSError):
            Path(sys.modules["rbcl._sodium"].lib_path).unlink()
    return library


class _Library:
    def __init__(self, module: str, package: str) -> None:
        self._names = module, package

    def __getattr__(self, name: str) -> Any:
        found = getattr(_load(*self._names), name)
        setattr(self, name, found)
        return found


arkworks = _Library("py_arkworks_bls12381", "py-arkworks-bls12381")
ecc_curve = _Library("py_ecc.optimized_bn128", "py-ecc")
ecc_fields = _Library("py_ecc.fields", "py-ecc")
sodium = _Library("rbcl", "rbcl")
