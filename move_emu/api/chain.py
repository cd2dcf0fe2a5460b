"""The `Chain` that users import."""

import os
from collections.abc import Mapping
from typing import Any, Self

from move_emu import chain as core
from move_emu.api.estimates import Estimate, estimate_transaction
from move_emu.api.packages import Package
from move_emu.chain import Name, Who, derived
from move_emu.chain.remote import Bookmark, Connect, Remote
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.recordings import header
from move_emu.recordings.reading import Recording


def connector(options: Mapping[str, Any], node: str | None = None) -> Connect:
    """How a file that is a saved fork reaches its node. `options` are those of `Chain`."""

    def connect(bookmark: Bookmark) -> Remote:
        from move_emu.remote.forks import forking  # The HTTP client is slow to import.

        return forking.SavedFork(bookmark, node, options)

    return connect


class Chain(core.Chain):
    """A chain in memory. It shares nothing with any other, and is for one thread at a time.

    `schedule` is a name or a file, and `prices` overrides some of its entries. `addresses` and
    `releases` are by package name. `packages` adds ports that are not installed.
    """

    def estimate(self, sender: Who, function: Name, *arguments: object, **terms: Any) -> Estimate:
        """What the call would cost, and the smallest `max_gas` with which it succeeds."""
        return estimate_transaction(self, self.transaction(sender, function, *arguments, **terms))

    def publish(self, path: str | os.PathLike[str], **terms: Any) -> Package:
        """Deploy or upgrade a package, or raise `Failure`. See docs/deploying.md.

        `path` is its folder, its build, or the JSON of `aptos move build-publish-payload`.
        Besides a transaction's terms, it takes `object=owner`, `resource_account=(creator, seed)`,
        `chunked`, and the build's `named_addresses`, `dev`, `included_artifacts` and `compile`.
        """
        from move_emu.chain import planning  # Slow to import, and ports never need it.

        __tracebackhide__ = True
        options, terms = planning.Options.among(terms)
        plan, receipts = planning.Planner(self, path, options).plan(), []
        for transaction in plan.transactions(self, terms):
            receipts.append(plan.explain(self, self.execute(transaction)).check())
        built = plan.package
        modules = [module.id[1] for module in built.modules]
        package = Package(self, built.name, receipts[-1], modules, built.scripts, plan.address)
        package.receipts = receipts
        return package

    def package_arguments(
        self, path: str | os.PathLike[str], **options: Any
    ) -> tuple[bytes, list[bytes]]:
        """A package's metadata and code, for a contract that publishes or upgrades by itself.

        `options` are those of `publish` that choose a build.
        """
        from move_emu.chain import planning

        return planning.package_arguments(self, path, options)

    def resource_address(self, creator: Who, seed: bytes | str) -> Address:
        """Where `account::create_resource_account` puts an account."""
        return derived.resource_address(self.address(creator), derived.seed_bytes(seed))

    def code_object_address(self, owner: Who) -> Address:
        """Where the owner's next transaction would deploy an object."""
        return derived.code_object_address(self.address(owner), self.sequence_number(owner))

    def package(self, which: Who) -> Package:
        """Code that is already there, by its address, the name of that, or the package's name."""
        from move_emu.chain import deployed

        name, address, modules = deployed.find(self, which)
        scripts = [script for home, script in self.scripts if home == address]
        return Package(self, name, None, modules, scripts, address)

    @property
    def older_build(self) -> bool:
        """Whether its ports are priced as the compiler of 2023 built them."""
        return self.origin.older_build

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a state file. A path that ends in `.xz` is compressed."""
        header.save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str], node: str | None = None, **options: Any) -> "Chain":
        """A chain from a state file, or from the header of a recording.

        `options` are those of `Chain`, and take the place of what the file says. A saved fork
        reads on from its node, or from the one at the URL `node`.
        """
        with Recording(path) as recording:
            if node is not None and "fork" not in recording.header:
                raise InputError(f"{path} is not a saved fork, so it has no use for a node.")
            return Chain.adopt(recording.chain(connector(options, node), **options))

    @staticmethod
    def fork(url: str, version: int | None = None, **options: Any) -> "Chain":
        """A chain that reads its state from a node, at one version. See docs/forks.md."""
        from move_emu.remote.forks import forking  # The HTTP client is slow to import.

        return Chain.adopt(forking.fork(url, version, **options))

    @classmethod
    def adopt(cls, built: core.Chain) -> Self:
        """Take the place of a chain that a lower layer has just built."""
        chain = cls.__new__(cls)
        vars(chain).update(vars(built))
        return chain
