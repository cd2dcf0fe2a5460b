"""A recording's first line. A state file is that line alone."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from move_emu.chain import Chain, Origin, networks, schedules
from move_emu.chain.remote import Connect
from move_emu.errors import InputError
from move_emu.formats import files, items, scenes
from move_emu.move.address import Address
from move_emu.recordings import forked, saved_code

FORMAT = 2


def _mapping(header: Mapping[str, Any], field: str, values: type) -> dict[str, Any]:
    found = header.get(field, {})
    if not isinstance(found, dict) or not all(isinstance(v, values) for v in found.values()):
        raise InputError(
            f'"{field}" must map names to {"numbers" if values is int else "strings"}.'
        )
    return found


def _as_in_format_1(header: Mapping[str, Any], field: str) -> bool:
    """Files of format 1 keep their results, so these flags are on in them by default."""
    found = header.get(field, header.get("format") == 1)
    if not isinstance(found, bool):
        raise InputError(f'"{field}" must be true or false.')
    return found


def _origin(header: Mapping[str, Any]) -> Origin:
    stored = items.read_items(header["state"], "state")
    listed = items.read_listed_modules(header.get("code", []), "code")
    sizes = {(module.address, module.name): module.size for module in listed}
    for key, item in stored:
        if item and key.kind == "module":
            sizes[key.owner, str(key.name)] = len(item.value)
    for name, size in _mapping(header, "module_sizes", int).items():
        address, _, module = name.partition("::")
        sizes.setdefault((Address.parse(address), module), size)
    return Origin(
        stored,
        schedules.whole_number(header.get("version", 0), '"version"'),
        module_sizes=(lambda address, module: sizes.get((address, module))) if sizes else None,
        listed_modules=listed,
        unsigned_size=_as_in_format_1(header, "unsigned_size"),
        older_build=_as_in_format_1(header, "older_build"),
        scene=scenes.from_json(header.get("scene")),
    )


def to_chain(
    header: Mapping[str, Any], options: Mapping[str, Any], connect: Connect | None = None
) -> Chain:
    """The chain that `header` describes, with any of `Chain`'s `options` in place of its own."""
    if not isinstance(header.get("network"), str) or not isinstance(header.get("state"), list):
        raise InputError('the header needs a "network" and a list called "state".')
    network, options = (
        networks.find(header["network"]).name,
        {k: v for k, v in options.items() if v},
    )
    wanted = networks.find(options.pop("network", network))
    if wanted.releases["framework"] != networks.find(network).releases["framework"]:
        raise InputError(
            f"this state is of {network}, whose framework {wanted.name} does not have."
        )
    schedule = header.get("gas_schedule") if wanted.name == network else None
    if isinstance(schedule, Mapping):
        schedule = schedules.from_json(schedule, str(schedule.get("name", "gas_schedule")))
    elif schedule is not None and schedule not in schedules.names():
        raise InputError(f"there is no schedule {schedule}. Upgrade move-emu.")
    releases = {**networks.find(network).releases, **_mapping(header, "releases", str)}
    if "econia" in header:
        releases["econia"] = str(header["econia"])
    own: dict[str, Any] = {
        "releases": releases,
        "addresses": _mapping(header, "packages", str),
        "settings": _mapping(header, "settings", int),
    }
    origin = forked.extend(_origin(header), header, connect)
    if wanted.name != network and not origin.source:
        origin = attrs.evolve(origin, items=wanted.brought_up(origin.items))
    merged = {name: values | dict(options.pop(name, {})) for name, values in own.items()}
    chain = Chain(wanted.name, **{"schedule": schedule, "origin": origin, **merged, **options})
    for name, text in _mapping(header, "accounts", str).items():
        if chain.account(name).address != Address.parse(text):
            chain.impersonate(text, name)
    saved_code.restore(chain, header)
    if "time" in header:
        chain.time = schedules.whole_number(header["time"], '"time"')
    return chain


def from_chain(chain: Chain, state: Iterable[items.Item]) -> dict[str, Any]:
    program = chain.program
    releases = {name: r for name, r in program.releases.items() if name != "framework"}
    header: dict[str, Any] = {
        "kind": "header",
        "format": FORMAT,
        "network": chain.network.name,
        "gas_schedule": schedules.to_json(chain.schedule),
        **({"econia": releases["econia"]} if "econia" in releases else {}),
        "releases": {name: r for name, r in releases.items() if name != "econia"},
        "chain_id": chain.chain_id,
        "version": chain.version,
        "time": chain.time,
        "packages": {name: str(a) for name, a in program.addresses.items() if name != "framework"},
        "settings": dict(program.settings),
        "accounts": {name: str(account.address) for name, account in chain.accounts.items()},
        "module_sizes": {
            f"{address}::{name}": size
            for (address, name), size in program.foreign_sizes.items()
            if size or chain.state.source
        },
    }
    if chain.listed_modules:
        header["code"] = list(map(items.listed_module_json, chain.listed_modules))
    if chain.unsigned_size:
        header["unsigned_size"] = True
    if chain.origin.older_build:
        header["older_build"] = True
    if any(chain.state.scene):
        header["scene"] = scenes.to_json(chain.state.scene)
    return header | forked.to_json(chain) | {"state": [items.item_json(*item) for item in state]}


def whole_state(chain: Chain) -> dict[str, Any]:
    """What a state file holds."""
    return from_chain(chain, chain.state.known()) | saved_code.to_json(chain)


def under_options(header: Mapping[str, Any], chain: Chain) -> dict[str, Any]:
    """`header`, with the prices and settings that `chain` was given in place of its own."""
    settings = {"settings": dict(chain.program.settings)} if chain.program.settings else {}
    written = {**header, "gas_schedule": schedules.to_json(chain.schedule), **settings}
    if "code" in written and not chain.listed_modules:  # Found, so now the file can hold them.
        keys = [module.key for module in items.read_listed_modules(written.pop("code"), "code")]
        written["state"] = [
            *header["state"],
            *(items.item_json(k, chain.state.get(k)) for k in keys),
        ]
    return written


def dump(line: Mapping[str, Any]) -> str:
    return json.dumps(line, separators=(",", ":")) + "\n"


def save(chain: Chain, path: files.StrPath) -> None:
    line = dump(whole_state(chain))
    if len(line) > files.MAX_LINE:
        raise InputError(
            f"{path}: the state is over {files.MAX_LINE >> 20} MiB, too large to load."
        )
    with files.write_atomically(path) as file:
        file.write(line)
