"""Lets an engine's `__init__.py` name what others may use, and import none of it until they do.

A chain of ports then starts without the bytecode engine, and a module is read without the rest.
"""

import ast
import functools
import importlib
from collections.abc import Callable
from pathlib import Path


@functools.cache
def _homes(file: str) -> dict[str, str]:
    """By name, the module that the file imports it from for the type checker."""
    nodes = ast.walk(ast.parse(Path(file).read_bytes()))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    return {alias.name: str(node.module) for node in imports for alias in node.names}


def importer(package: str, file: str) -> Callable[[str], object]:
    """The `__getattr__` of a package whose `file` has its imports under `TYPE_CHECKING`."""

    def find(name: str) -> object:
        home = _homes(file).get(name, package)
        if home == package:  # Python then looks for a submodule of that name.
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = importlib.import_module(home)
        if hasattr(module, name):
            return getattr(module, name)
        return importlib.import_module(f"{home}.{name}")

    return find
