"""Splits a package among transactions, as `aptos move publish --chunked-publish` does.

Each calls the module `large_packages`, which gathers the pieces. The last one also publishes.
"""

from typing import NamedTuple

from move_emu.chain import compiled
from move_emu.chain.networks import DATA
from move_emu.engines.bytecode import read_module
from move_emu.move.address import Address
from move_emu.project import CompiledPackage
from move_emu.vm.keys import StateKey
from move_emu.vm.state import State

MODULE = "large_packages"
SIZE = 55_000
_PUBLIC = Address.parse("0x0e1ca3011bdd07246d4d16d909dbb2d6953a86c4735d5acf5865d962c630cce7")
"""Where mainnet and testnet have the module."""
_LOCAL = Address.parse("0x7")
"""Where devnet and local networks do."""
_OURS = DATA / MODULE / f"{MODULE}.mv"


class Chunk(NamedTuple):
    """The first three arguments of each call."""

    metadata: bytes
    indices: list[int]
    """Of the module that each piece of code belongs to."""
    code: list[bytes]


def _pieces(data: bytes) -> list[bytes]:
    return [data[start : start + SIZE] for start in range(0, len(data), SIZE)]


def split(package: CompiledPackage) -> list[Chunk]:
    """A module is only cut if it would not fit in a chunk by itself."""
    chunks = [Chunk(piece, [], []) for piece in _pieces(package.serialized)]
    for index, module in enumerate(package.modules):
        for piece in _pieces(module.data):
            if sum(map(len, (chunks[-1].metadata, *chunks[-1].code, piece))) > SIZE:
                chunks.append(Chunk(b"", [], []))
            chunks[-1].indices.append(index)
            chunks[-1].code.append(piece)
    return chunks


def find(state: State, chain_id: int) -> Address | None:
    """Where this chain has the module. The CLI's choice comes first."""
    places = (_PUBLIC, _LOCAL) if chain_id in (1, 2) else (_LOCAL, _PUBLIC)
    return next((place for place in places if state.get(StateKey.module(place, MODULE))), None)


def install_ours(state: State) -> Address:
    """We may not ship Aptos's module, so a chain that lacks it gets one that does the same."""
    compiled.install(state, [read_module(_OURS.read_bytes(), str(_OURS))])
    return _PUBLIC


def is_ours(state: State, address: Address) -> bool:
    held = state.get(StateKey.module(address, MODULE))
    return held is not None and held.value == _OURS.read_bytes()
