"""Chooses the framework's bytecode for a chain that has none: a network's own, or a build's.

A network's is compiled with more optimization than the copy in a build, so gas differs a little.
"""

import functools
import os
import sys
from collections.abc import Iterable, Mapping

from move_emu.chain import pulled
from move_emu.engines.bytecode import Module, ModuleId, linking
from move_emu.errors import InputError
from move_emu.move.address import is_special
from move_emu.move.errors import Refusal
from move_emu.project import code as code_files

VARIABLE = "MOVE_EMU_FRAMEWORK"
"""Names a network's framework."""
_NONE = "none"
"""As its value, sets aside a framework that was pulled."""

Modules = Mapping[ModuleId, Module]


def of_network() -> tuple[Modules, str]:
    """The one that the environment names, or else the last that was pulled, and which it is."""
    if not (path := os.environ.get(VARIABLE)):
        modules, origin = pulled.load() or ([], "")
        return {module.id: module for module in modules}, origin
    try:
        found = code_files.by_name([] if path == _NONE else [path])
    except InputError as error:
        raise InputError(f"${VARIABLE}: {error}") from None
    return {id_: module for id_, module in found.items() if is_special(id_[0])}, f"in ${VARIABLE}"


def _unmet_need(users: Iterable[Module], networks: Modules, built: Modules) -> str:
    """What `users` need that the network's modules lack. The build fills in whole modules."""
    pending = list(users)
    available = {**built, **networks, **{module.id: module for module in pending}}
    seen = {module.id for module in pending} | networks.keys()
    while pending:
        module = pending.pop()
        if not all(id_ in available for id_ in module.dependencies):
            continue  # The other is on the chain, or publishing will say that it is not.
        try:
            linking.check(module, available.__getitem__)
        except Refusal as refusal:
            return refusal.detail
        pending += [available[id_] for id_ in module.dependencies if id_ not in seen]
        seen.update(module.dependencies)
    return ""


@functools.cache
def _say_once(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def choose(built: Modules, users: Iterable[Module]) -> Modules:
    """The network's, unless `users` need something that only `built`, their build's copy, has."""
    networks, origin = of_network()
    if not built:
        return networks
    if not networks:
        _say_once(
            "running the build's copy of the framework. A network's own may cost a gas unit or "
            "two less: get it with `move-emu code pull --node mainnet`."
        )
        return built
    if need := _unmet_need(users, networks, built):
        _say_once(f"running the build's copy of the framework, not that {origin}. There, {need}")
        return {**networks, **built}
    _say_once(f"running the framework {origin}, not the build's copy.")
    return {**built, **networks}
