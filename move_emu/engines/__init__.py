"""The engines that run Move code. A chain has one, and knows it by the protocols in `vm/`.

Code outside this folder imports only what an engine's `__init__.py` lists, and asks what an engine
can do, never what it is called. `tests/test_imports.py` holds it to that.
"""

from move_emu.move.errors import InputError, suggest

_IS_COMPILED = {"ports": False, "bytecode": True}
NAMES = tuple(_IS_COMPILED)


def is_compiled(name: str) -> bool:
    """`Program.is_compiled` for the engine that an option names, before there is a chain."""
    if name not in NAMES:
        raise InputError(f"there is no engine {name}.{suggest(str(name), NAMES)}")
    return _IS_COMPILED[name]
