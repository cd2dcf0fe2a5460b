"""Bytecode holds no names for its parameters or constants. A port of the same module has them."""

import functools

from move_emu.engines.bytecode import Spelling


@functools.cache
def _ported() -> set[str]:
    from importlib import metadata  # It and the ports are slow to import, and a replay never asks.

    from move_emu.engines.ports import packages

    return set(metadata.entry_points(group=packages.GROUP).names) - {"framework"}


@functools.cache
def find(package: str, module: str) -> Spelling | None:
    """From the newest release of the installed package of this name, if there is one."""
    if not package.isidentifier() or package not in _ported():
        return None
    from move_emu.engines.ports import packages

    for release in packages.installed():
        for port in release.modules if release.name == package else ():
            if port.name == module:
                parameters = {
                    name: tuple(each.name for each in function.parameters if not each.names_type)
                    for name, function in port.functions(release.release).items()
                    if function.visibility == "public" or function.is_entry or function.is_view
                }
                return Spelling(parameters, port.constants())
    return None
