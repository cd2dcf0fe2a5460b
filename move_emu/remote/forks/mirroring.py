"""Builds a chain that mirrors a node: its prices, rules, releases and stored items."""

import functools
import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from move_emu.chain import Chain, Origin, networks, schedules, unknowns
from move_emu.chain.remote import Remote
from move_emu.engines import is_compiled
from move_emu.engines.bytecode import metadata, read_module
from move_emu.engines.ports import Package, packages
from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import files, state_bcs
from move_emu.gas.pricing import Deposit
from move_emu.gas.schedule import Schedule
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.project.code import Code
from move_emu.project.reading import named_addresses
from move_emu.remote.client import queries
from move_emu.remote.client.queries import Read
from move_emu.remote.forks.modules import Modules
from move_emu.vm.keys import StateKey, Stored, join_group, split_group
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.state import Source
from move_emu.vm.timed_features import PUBLIC_CHAINS

_EPOCH, _DAY = date(1970, 1, 1), 86_400 * 10**6
_SCHEDULE = TypeTag("GasScheduleV2", (), FRAMEWORK, "gas_schedule")


def read_schedule(read: Read) -> Schedule:
    """Under the name of the schedule that ships with us, if one has the same prices."""
    body = read(queries.resource(FRAMEWORK, _SCHEDULE, binary=False))
    if body is None:
        raise InputError(f"the node has no {_SCHEDULE} at this version.")
    return _parse_schedule(body)


@functools.lru_cache(4)
def _parse_schedule(body: bytes) -> Schedule:
    name = "of the node"
    data = files.parse_json(body.decode(errors="replace"), f"the node's {_SCHEDULE.name}")
    schedule = schedules.from_json(data, name)
    for shipped in map(schedules.find, reversed(schedules.names())):
        if (shipped.feature_version, shipped.prices) == (schedule.feature_version, schedule.prices):
            return shipped
    return schedule


def network_of(schedule: Schedule, name: str | None) -> networks.Network:
    """The one whose rules a node with this schedule has, or `name` if that can take its place."""
    version = schedule.feature_version
    network = networks.for_feature_version(version)
    if not network or version < network.oldest_forked:
        oldest = networks.find(networks.DEFAULT).oldest_forked
        raise UnsupportedError(
            f"rules before feature version {oldest} are not modelled, and the node's is "
            f"{version} at this ledger version."
        )
    if not name:
        return network
    wanted = networks.find(name)
    if wanted.releases["framework"] != network.releases["framework"]:
        raise InputError(f"the node is of {network.name}, whose framework {name} does not have.")
    return wanted


class Mirror:
    """What a node's chain is made of. It holds until prices change, or a package with a port.

    `options` are those of `Chain`. They name the engine, and take the place of what the node says.
    """

    def __init__(self, read: Read, modules: Modules, options: Mapping[str, Any]) -> None:
        self._read, self._modules = read, modules
        self._sizes: dict[tuple[Address, str], int | None] = {}
        self.schedule = read_schedule(read)
        self.network = network_of(self.schedule, options.get("network"))
        self.has_raw_state = queries.has_raw_state(read)
        self._options = {"schedule": self.schedule, **options, "network": self.network.name}
        self._packages: list[tuple[Package, Address]] = []
        self._runs_bytecode = is_compiled(options["engine"])
        if self._runs_bytecode:
            self._options["addresses"] = (
                self._usual_names(options.get("code", ())) | options["addresses"]
            )
        else:
            self._choose_ports(options)

    def _usual_names(self, code: Code | Iterable[Code]) -> dict[str, Address]:
        """A package's name means what it would on ports, unless a build says otherwise."""
        given = [code] if isinstance(code, str | bytes | os.PathLike) else code
        paths = (Path(path) for path in given if not isinstance(path, bytes))
        taken = {name for path in paths for name in named_addresses(path)}
        usual = packages.choose(self.network.releases, {}, ())
        return {package.name: address for package, address in usual if package.name not in taken}

    def _choose_ports(self, options: Mapping[str, Any]) -> None:
        extra = self._options["packages"] = tuple(options.get("packages", ()))
        given = dict(options.get("releases", {}))
        chosen = packages.choose({**self.network.releases, **given}, options["addresses"], extra)
        fixed = {*given, *(package.name for package in extra)}
        self._packages = [
            (package if package.name in fixed else self._nearest(package, address), address)
            for package, address in chosen
        ]
        self._options["releases"] = {package.name: package.release for package, _ in self._packages}

    def module_size(self, address: Address, name: str) -> int | None:
        if (address, name) not in self._sizes:
            self._sizes[address, name] = (
                len(self._read(queries.module(address, name)) or b"") or None
            )
        return self._sizes[address, name]

    def _is_older(self, package: Package, address: Address) -> bool:
        """Whether the node holds the older build of a package, as a module's size shows."""
        sizes = package.older_sizes.items()
        return any(self.module_size(address, name) == size for name, size in sizes)

    def _has_older_build(self) -> bool:
        """A node that serves none of those modules stands in for a recording of format 1."""
        served = (self.module_size(at, name) for p, at in self._packages for name in p.older_sizes)
        is_older = any(self._is_older(*placed) for placed in self._packages)
        return is_older or (bool(self._packages) and not any(served))

    def _resized(self, package: Package, address: Address) -> Iterator[tuple[str, int, int]]:
        """The modules whose size on the node is not the one calibrated, with both sizes."""
        older = not self.network.deployed_build or self._is_older(package, address)
        for name in package.sizes:
            size, calibrated = self.module_size(address, name), package.size(name, older)
            if size is None or calibrated is None:
                return
            if size != calibrated:
                yield name, size, calibrated

    def _nearest(self, default: Package, address: Address) -> Package:
        """The release whose modules are closest in size to the node's."""
        others = [p for p in packages.installed() if p.name == default.name and p.sizes]
        return min(
            [default, *others],
            key=lambda package: sum(abs(a - b) for _, a, b in self._resized(package, address)),
        )

    @property
    def estimates_deposits(self) -> bool:
        return self.network.release.deposits and not self.has_raw_state

    def warnings(self) -> Iterator[str]:
        resized = [
            f"{package.name}::{name} has {size:,} bytes, not {calibrated:,}"
            for package, address in self._packages
            for name, size, calibrated in self._resized(package, address)
        ]
        if resized:
            yield (
                "a module's size differs from the one calibrated, so instruction gas may too: "
                f"{'; '.join(resized)}."
            )
        if not self.has_raw_state:
            yield (
                "the node refuses /experimental/state_values/raw, which alone gives storage "
                "deposits. "
                + (
                    "Fees on growing items, and refunds, are estimates."
                    if self.estimates_deposits
                    else "Fees on growing items would be estimates, but this network has none."
                )
            )

    def caveats(self, chain: Chain) -> tuple[str, ...]:
        """Why the results of `chain`, which mirrors the node, may not be the node's at its time."""
        found = [*unknowns.caveats(self.schedule, chain.release.flags)]
        found += unknowns.caveats(chain.schedule)
        # On a public chain the state alone says which rules have begun.
        is_public = chain.chain_id in PUBLIC_CHAINS and self.network.modelled_until
        last = (networks.find(networks.DEFAULT) if is_public else self.network).modelled_until
        if last and chain.time // _DAY > (last - _EPOCH).days:
            found.append(
                f"the chain is modelled as of {last:%B %Y}, and this fork is later: a newer "
                "release may have changed gas in ways that no state shows"
            )
        if not self._runs_bytecode and chain.release.has_newer_framework:
            found.append("ports follow the framework v1.46, and the node's costs a little less")
        if self.estimates_deposits:
            found.append("the node gives no storage deposits, so fees and refunds are estimates")
        return tuple(dict.fromkeys(found))

    def chain(
        self, source: Source, version: int, remote: Remote | None = None, **options: Any
    ) -> Chain:
        older = self._has_older_build()
        origin = Origin((), version, source, self.module_size, older_build=older, remote=remote)
        return Chain(**self._options | options, origin=origin)

    def item(self, read: Read, key: StateKey) -> Stored | None:
        """Anything but a module."""
        if self.has_raw_state:
            body = read(queries.raw_value(key))
            return None if body is None else state_bcs.decode_stored(body)
        if isinstance(key.name, bytes):
            value = read(queries.table_item(key.owner, key.name))
        elif key.kind == "resource":
            value = read(queries.resource(key.owner, key.name))
        elif self._runs_bytecode:
            members = self._listed_members(read, key.owner, key.name)
            value = join_group(members) if members else None
        else:
            found = {tag: read(queries.resource(key.owner, tag)) for tag in self._members(key.name)}
            members = {tag: data for tag, data in found.items() if data is not None}
            value = join_group(members) if members else None
        if value is None:
            return None
        return Stored(value, self._deposit(key, value) if self.estimates_deposits else None)

    def _listed_members(self, read: Read, owner: Address, group: TypeTag) -> dict[TypeTag, bytes]:
        """A listing shows a group's members as resources. Their modules say which they are."""
        members = {}
        for page in queries.pages(read(queries.listing(owner, "resources"))):
            for tag, value in split_group(page).items():
                assert tag.address
                if code := self._modules.get(StateKey.module(tag.address, tag.module)):
                    structs = read_module(code.value, f"the module of {tag.path}").metadata.structs
                    named = structs.get(tag.name, {}).get(metadata.GROUP_MEMBER)
                    if named and named[0].endswith(f"::{group.module}::{group.name}"):
                        members[tag] = value
        return members

    def _members(self, group: TypeTag) -> Iterator[TypeTag]:
        """The types with a port that are stored in `group`."""
        for package, address in self._packages:
            for module in package.modules:
                for name, struct in module.structs(package.release).items():
                    if (
                        struct.group
                        and struct.group.__name__ == group.name
                        and not struct.parameters
                    ):
                        yield TypeTag(name, (), address, module.name)

    def _deposit(self, key: StateKey, value: bytes) -> Deposit:
        """As if the item had just been created."""
        per_byte = self.schedule["txn.storage_fee_per_state_byte"]
        slot = self.schedule["txn.storage_fee_per_state_slot"]
        return Deposit(slot, per_byte * (key.size + len(value)), 0)
