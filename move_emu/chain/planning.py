"""Chooses a package's address, its build and its route, from the options of `publish`."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from move_emu import project
from move_emu.chain import chunks, dependencies, derived, homes, publishing
from move_emu.chain.core import Chain
from move_emu.chain.deployment import (
    OBJECT_UPGRADE,
    TO_ACCOUNT,
    TO_OBJECT,
    TO_RESOURCE_ACCOUNT,
    Deployment,
    next_object,
)
from move_emu.chain.names import Who
from move_emu.chain.terms import Terms
from move_emu.errors import InputError, suggest
from move_emu.formats.files import StrPath
from move_emu.move.address import Address
from move_emu.project import CompiledPackage, Draft

_BUILDING = ("named_addresses", "dev", "included_artifacts", "compile")


@attrs.frozen(kw_only=True)
class Options:
    """Those of `Chain.publish` that are not a transaction's."""

    object: Who | None = None
    resource_account: tuple[Who, bytes | str] | None = None
    chunked: bool = False
    named_addresses: Mapping[str, Who] | None = None
    dev: bool = False
    included_artifacts: str | None = None
    compile: bool = True

    def __attrs_post_init__(self) -> None:
        given = self.resource_account
        if given is not None and not (isinstance(given, tuple | list) and len(given) == 2):
            raise InputError('resource_account is a creator and a seed, such as ("ace", "seed").')
        if not isinstance(self.named_addresses, Mapping | None):
            raise InputError('named_addresses is a dict, such as {"admin": "ace"}.')
        for name in self.named_addresses or ():
            if not str(name).isidentifier():
                raise InputError(f"named_addresses: {name!r} is not a name.")
        if given and self.object is not None:
            raise InputError("a package goes to an object or to a resource account, not to both.")
        if given and self.chunked:
            raise InputError(
                "the Aptos CLI cannot publish to a resource account in chunks. "
                "To make the package smaller, set included_artifacts to none."
            )

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> "tuple[Options, dict[str, Any]]":
        """Parts them from the terms of the transaction."""
        own = attrs.fields_dict(cls)
        for name in given.keys() - own - Terms.__optional_keys__:
            if name == "sender":
                raise InputError(
                    "a package is sent from the address that it is built for, so there is no "
                    "option sender. Give named_addresses, object or resource_account."
                )
            hint = suggest(name, [*own, *Terms.__optional_keys__])
            raise InputError(f"publish has no option {name}.{hint}")
        terms = {name: value for name, value in given.items() if name not in own}
        return cls(**{name: given[name] for name in given.keys() & own}), terms


class Planner:
    """It reads the chain, and changes nothing in it."""

    def __init__(self, chain: Chain, path: StrPath, options: Options) -> None:
        self._chain, self._path, self._options = chain, path, options
        given = options.named_addresses or {}
        self._request = project.Request(
            {name: chain.address(who) for name, who in given.items()},
            dev=options.dev,
            included_artifacts=options.included_artifacts,
            compile=options.compile,
            assign=chain.address,
        )
        self.draft: Draft = project.draft(path, self._request)
        self.can_compile = project.can_compile(path, self._request)
        self._moved = {name: at for name, at in self._deployed() if name not in given}

    def _deployed(self) -> Iterator[tuple[str, Address]]:
        """Names that the chain has given to an object or resource account of these packages."""
        state = self._chain.state
        for name, planned in self.draft.addresses.items():
            address = self._chain.program.addresses.get(name, planned)
            is_keyless = address != planned and homes.keyless(state, address)
            if is_keyless and homes.holds(state, address, *self.draft.packages):
                yield name, address

    def _address(self, who: Who) -> Address:
        """The package's own names count, though the chain does not have them yet."""
        named = {**self.draft.addresses, **self._moved}
        return named[who] if isinstance(who, str) and who in named else self._chain.address(who)

    def build(self, address: Address | None = None) -> CompiledPackage:
        """For `address` if that can be had, and else as it is."""
        own = dict.fromkeys(self.draft.own_names, address) if address else {}
        named = {**self._request.named_addresses, **self._moved, **own}
        try:
            return project.read_package(
                self._path, attrs.evolve(self._request, named_addresses=named)
            )
        except InputError:
            if not self.can_compile:
                with contextlib.suppress(InputError):
                    return project.read_package(self._path, self._request)
            raise

    def _to_account(self, package: CompiledPackage) -> Deployment:
        """An object is upgraded by its owner. A package of scripts alone is its own account's."""
        address = package.address if package.modules else self._address(package.name)
        if owner := homes.code_owner(self._chain.state, address):
            return Deployment(package, address, owner, OBJECT_UPGRADE, self._options.chunked)
        return Deployment(package, address, address, TO_ACCOUNT, self._options.chunked)

    def _to_object(self, owner: Address) -> Deployment:
        state, chunked, names = self._chain.state, self._options.chunked, self.draft.own_names
        current = self._address(names[0]) if names else self.build().address
        if homes.code_owner(state, current) and homes.holds(state, current, self.draft.name):
            package = self.build()
            return Deployment(package, package.address, owner, OBJECT_UPGRADE, chunked)
        package = self.build(address := next_object(self._chain, owner))
        if chunked:  # Each chunk but the last raises the sequence number that the address is from.
            address = next_object(self._chain, owner, len(chunks.split(package)) - 1)
            package = self.build(address)
            address = next_object(self._chain, owner, len(chunks.split(package)) - 1)
        return Deployment(package, package.address, owner, TO_OBJECT, chunked, derived=address)

    def _to_resource_account(self, creator: Address, seed: bytes) -> Deployment:
        package = self.build(address := derived.resource_address(creator, seed))
        if homes.holds(self._chain.state, package.address, package.name):
            return self._to_account(package)
        route = TO_RESOURCE_ACCOUNT
        return Deployment(package, package.address, creator, route, seed=seed, derived=address)

    def plan(self) -> Deployment:
        if self._options.object is not None:
            return self._to_object(self._address(self._options.object))
        if self._options.resource_account:
            creator, seed = self._options.resource_account
            return self._to_resource_account(self._address(creator), derived.seed_bytes(seed))
        return self._to_account(self.build())


def package_arguments(
    chain: Chain, path: StrPath, given: Mapping[str, Any]
) -> tuple[bytes, list[bytes]]:
    """The metadata and code, for a function that publishes them. The chain is made ready."""
    for name in given.keys() - _BUILDING:
        raise InputError(f"package_arguments has no option {name}.{suggest(name, _BUILDING)}")
    package = Planner(chain, path, Options(**given)).build()
    with publishing.undone_on_error(chain):
        publishing.prepare(chain, package, package.address)
        list(dependencies.install(chain._machine, package))
    return package.arguments
