"""Finds the way in which a package has to be deployed, by trying."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from move_emu.api.chain import Chain
from move_emu.chain import needs
from move_emu.chain.deployment import Deployment
from move_emu.chain.planning import Options, Planner
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.support import build_defaults
from move_emu.vm.receipt import Failure, Receipt

DEPLOYER = "publisher"
"""The name of the account that deploys, where the build has none for it."""
_WORDS = ("true", "false", "none")
"""A scenario takes these for values, whatever has their names."""


class Way(NamedTuple):
    chain: Chain
    """It has the package."""
    deployment: Deployment
    options: Options

    def name_of(self, address: Address) -> str | None:
        named = self.deployment.package.addresses.items()
        return next((name for name, at in named if at == address and name not in _WORDS), None)

    @property
    def keywords(self) -> dict[str, Any]:
        """For `Chain.publish`."""
        given = attrs.asdict(self.options, recurse=False)
        return {name: value for name, value in given.items() if value and name != "compile"}

    @property
    def terms(self) -> str:
        """What follows the path in a scenario's `publish`."""
        options, terms = self.options, []
        if options.object:
            terms.append(f"object = {options.object}")
        if options.resource_account:
            creator, seed = options.resource_account
            terms += [f"resource_account = {creator}", f'seed = "{seed!s}"']
        terms += [f"{name} = true" for name in ("chunked", "dev") if getattr(options, name)]
        if options.included_artifacts:
            terms.append(f'included_artifacts = "{options.included_artifacts}"')
        for name, who in (options.named_addresses or {}).items():
            terms.append(f"@{name} = @{self.chain.address(who).short}")
        return f" with {', '.join(terms)}" if terms else ""


def _attempt(chain: Chain, package: Path, options: Options) -> tuple[Way, Receipt]:
    deployment = Planner(chain, package, options).plan()
    with chain.debug.muted():
        for transaction in deployment.transactions(chain, {}):
            if not (receipt := deployment.explain(chain, chain.execute(transaction))).success:
                break
    return Way(chain, deployment, options), receipt


def _rehomed(way: Way, needed: needs.Home) -> Options:
    if needed.is_object:
        return attrs.evolve(way.options, object=DEPLOYER)
    creator = needed.creator
    name = (way.name_of(creator) or creator.short) if creator else DEPLOYER
    seed = "".join(c for c in way.deployment.package.name if c.isascii() and c.isalnum())
    return attrs.evolve(way.options, resource_account=(name, seed))


def find(package: Path, new_chain: Callable[[], Chain] = Chain) -> Way:
    """The options of the command are part of it, so that what `new` writes needs none."""
    named, dev = build_defaults.named_addresses(), build_defaults.is_on(build_defaults.DEV)
    way, receipt = _attempt(new_chain(), package, Options(named_addresses=named, dev=dev))
    if needed := needs.home(receipt, way.deployment.package.modules):
        way, receipt = _attempt(new_chain(), package, _rehomed(way, needed))
    if receipt.transaction.signed_size > way.chain.schedule["txn.max_transaction_size_in_bytes"]:
        smaller: dict[str, Any] = {"chunked": True}
        if way.options.resource_account:  # The Aptos CLI has no chunks for one.
            smaller = {"included_artifacts": "none"}
        way, receipt = _attempt(new_chain(), package, attrs.evolve(way.options, **smaller))
    if not receipt.success:
        raise InputError(f"{package} cannot be published: {Failure(receipt)}")
    return way
