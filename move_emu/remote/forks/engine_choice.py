"""Chooses the engine that runs a node's state."""

from collections.abc import Mapping
from importlib import metadata
from typing import Any

from move_emu.chain.assets import APT_METADATA
from move_emu.chain.origin import PROLOGUE
from move_emu.chain.remote import NodeError
from move_emu.engines import is_compiled
from move_emu.engines.bytecode import MAGIC
from move_emu.engines.ports import packages
from move_emu.errors import InputError
from move_emu.remote.client import queries
from move_emu.remote.client.queries import Read
from move_emu.remote.forks import mirroring
from move_emu.remote.forks.modules import Modules
from move_emu.remote.log import log

_FOR_PORTS = ("packages", "releases", "settings", "table")
_NO_GROUPS = (
    "the node serves neither /experimental/state_values/raw nor a list of an account's resources, "
    "and bytecode needs one of them to read an object"
)


def _wants_ports(options: Mapping[str, Any]) -> bool:
    """Whether an option is for ports alone, or the chain would have a port of the user's own."""
    if any(options.get(name) for name in _FOR_PORTS):
        return True
    packages.installed()  # It explains an entry point that cannot be loaded.
    for point in metadata.entry_points(group=packages.GROUP):
        if point.dist and point.dist.name.replace("_", "-") != "move-emu":
            loaded = point.load()
            for package in loaded if isinstance(loaded, tuple | list) else [loaded]:
                if package.preinstalled or package.name in options.get("addresses", ()):
                    return True
    return False


def _gives_groups(read: Read) -> bool:
    if queries.has_raw_state(read):
        return True
    return read(queries.listing(APT_METADATA, "resources")._replace(optional=True)) is not None


def choose(read: Read, modules: Modules, options: Mapping[str, Any]) -> str:
    """Bytecode wherever it can run, unless `options`, which are those of `Chain`, say otherwise."""
    wanted: str | None = options.get("engine") or ("bytecode" if options.get("code") else None)
    if not is_compiled(wanted) if wanted else _wants_ports(options):
        return wanted or "ports"
    network = mirroring.network_of(mirroring.read_schedule(read), options.get("network"))
    if not network.release.deposits:
        return wanted or "ports"  # `Chain` says why bytecode cannot run there.
    prologue = modules.get(PROLOGUE)
    if not (prologue and prologue.value.startswith(MAGIC)):
        if wanted and not options.get("code"):
            raise InputError("the node serves no bytecode. Use --engine ports.")
        return wanted or "ports"
    if _gives_groups(read):
        return "bytecode"
    if wanted:
        raise NodeError(f"{_NO_GROUPS}. Use another node.")
    log.warning("warning: only what has a port can run: %s.", _NO_GROUPS)
    return "ports"
