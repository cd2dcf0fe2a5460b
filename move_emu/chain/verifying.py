"""Runs a network's bytecode verifier on compiled files, each by itself."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from move_emu.chain import compiled
from move_emu.chain.networks import Network
from move_emu.engines.bytecode import Problem, problem_in
from move_emu.project import code, folders
from move_emu.vm.release import Release
from move_emu.vm.state import State


def _units(given: str) -> Iterator[tuple[str, bytes, Path]]:
    """The name, bytes and file of each module or script. Even a damaged one gets a verdict."""
    path = Path(given)
    if found := path.is_dir() and folders.compiled_in(path, "**/*.mv"):
        yield from ((str(file), folders.read_bytes(file), file) for file in found)
    elif path.is_dir() or path.suffix.lower() in (".json", ".mrb", ".move"):
        yield from ((f"{given}::{each}", each.data, path) for each in code.modules_in(path))
    else:
        yield given, folders.read_bytes(path), path


def release_of(network: Network) -> Release:
    """That of a new chain that runs bytecode."""
    return network.release.in_state(State(dict(compiled.genesis(network)).get))


def verify(paths: Iterable[str], network: Network) -> dict[str, Problem | None]:
    release = release_of(network)
    units = [unit for given in paths for unit in _units(given)]
    return {name: problem_in(data, path, release) for name, data, path in units}
