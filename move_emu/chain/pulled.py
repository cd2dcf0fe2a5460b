"""The framework that `move-emu code pull` last saved, which new chains then run."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from move_emu.caches import cache_folder
from move_emu.engines.bytecode import Module, read_module
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.move.address import is_special, parse_hex

FORMAT = 1
_NETWORKS = {1: "mainnet", 2: "testnet"}


class Pulled(NamedTuple):
    modules: list[Module]
    origin: str
    """In words."""


def path() -> Path:
    return cache_folder() / "framework.json"


def save(modules: Iterable[Module], chain_id: int, version: int) -> None:
    code = [module.data.hex() for module in modules if is_special(module.id[0])]
    files.make_folder(path().parent)
    with files.write_atomically(path()) as out:
        json.dump({"format": FORMAT, "chain_id": chain_id, "version": version, "code": code}, out)


def load() -> Pulled | None:
    if not (file := path()).is_file():
        return None
    try:
        data = files.read_json(file)
        files.check_format(data["format"], FORMAT, str(file))
        modules = [read_module(parse_hex(code), str(file)) for code in data["code"]]
        network = _NETWORKS.get(data["chain_id"], f"chain {data['chain_id']:d}")
        return Pulled(modules, f"pulled from {network} at version {data['version']:d}")
    except (InputError, LookupError, TypeError, ValueError) as error:
        reason = error if isinstance(error, InputError) else f"{file} is damaged."
        raise InputError(f"{reason} Run `move-emu code pull` again, or delete that file.") from None
