"""`fork`: a chain that reads a node's state as it needs it."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from move_emu.chain import Chain, blocks, schedules
from move_emu.chain.origin import PROLOGUE
from move_emu.chain.remote import Bookmark, NodeError
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.move.address import Address
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag
from move_emu.remote.client import endpoints, queries
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.forks import engine_choice, modules
from move_emu.remote.forks.cached_state import CachedState
from move_emu.remote.forks.mirroring import Mirror
from move_emu.remote.log import log
from move_emu.vm.keys import StateKey, Stored, split_group
from move_emu.vm.machine import CLOCK


class Fork:
    """A node at one version: the `Remote` of a chain."""

    def __init__(
        self,
        endpoint: Endpoint,
        version: int | None,
        options: Mapping[str, Any],
        expected: Bookmark | None = None,
    ) -> None:
        self.state = CachedState(endpoint, version, expected)
        chain_id, proof, _ = self.state.identity
        read = self.state.read
        self._modules = modules.Modules(
            read, self.state.read_uncached, lambda: self.state.identity.history
        )
        chosen = endpoints.chain_options(chain_id, options)
        chosen["engine"] = engine_choice.choose(read, self._modules, chosen)
        self.mirror = Mirror(read, self._modules, chosen)
        clock = self.item(CLOCK)
        time = int.from_bytes(clock.value, "little") if clock else 0
        private = endpoint.is_private
        url = str(endpoint) if private else endpoint.url
        self.bookmark = Bookmark(url, private, self.state.version, chain_id, time, proof)

    @property
    def requests(self) -> int:
        return self.state.requests

    def item(self, key: StateKey) -> Stored | None:
        if key.kind == "module":
            return self._modules.get(key)
        stored = self.mirror.item(self.state.read, key)
        return blocks.with_seed(stored) if key == blocks.RANDOMNESS else stored

    def module_size(self, address: Address, name: str) -> int | None:
        return self.mirror.module_size(address, name)

    def modules(self, address: Address) -> dict[str, bytes]:
        return modules.listed(self.state.read, address)

    def resource(self, address: Address, tag: TypeTag, binary: bool) -> Any:
        body = self.state.read(queries.resource(address, tag, binary))
        return body if binary or body is None else _json(body)

    def resources(self, address: Address, binary: bool) -> dict[TypeTag, Any]:
        found: dict[TypeTag, Any] = {}
        for page in queries.pages(self.state.read(queries.listing(address, "resources", binary))):
            found |= split_group(page) if binary else _by_type(_json(page))
        return found


def _json(body: bytes) -> Any:
    return files.parse_json(body.decode(errors="replace"), "the node's answer")


def _by_type(resources: Any) -> dict[TypeTag, Any]:
    try:
        return {parse_tag(resource["type"]): resource for resource in resources}
    except (LookupError, TypeError):
        raise NodeError("the node did not give a list of resources.") from None


class SavedFork:
    """The same, from a state file. It leaves the node alone until the file lacks something.

    `url` takes the place of the one in the file. `options` are those of `Chain`.
    """

    def __init__(self, bookmark: Bookmark, url: str | None, options: Mapping[str, Any]) -> None:
        self.bookmark = bookmark
        self._endpoint = None if url is None else endpoints.find(url)
        self._options = options

    def _endpoint_in_file(self) -> Endpoint:
        if self.bookmark.is_private:
            raise NodeError(
                f"this state is a fork of {self.bookmark.node}, and needs more from that node. "
                "The file leaves out the rest of its URL, which may hold a key: give the URL "
                "with --fork, or as `node` to Chain.load."
            )
        # Anyone may have written the file, so its URL is not trusted with the user's API key.
        found = endpoints.find(self.bookmark.node)
        known = (preset for preset in endpoints.presets().values() if preset.url == found.url)
        return next(known, attrs.evolve(found, gets_key=found.is_local))

    @functools.cached_property
    def _fork(self) -> Fork:
        endpoint, saved = self._endpoint or self._endpoint_in_file(), self.bookmark
        try:
            fork = Fork(endpoint, saved.version, self._options, saved)
        except InputError as error:
            raise NodeError(
                f"this state is a fork, and needs more from its node: {error}"
            ) from None
        now = fork.bookmark
        proofs = {now.proof, saved.proof} - {""}
        if (now.chain_id, now.time) != (saved.chain_id, saved.time) or len(proofs) > 1:
            raise NodeError(
                f"the node at {endpoint} does not have the chain that this state is a fork of: "
                f"its version {saved.version} is another. Fork it afresh."
            )
        return fork

    @property
    def requests(self) -> int:
        return self._fork.requests if "_fork" in vars(self) else 0

    def item(self, key: StateKey) -> Stored | None:
        return self._fork.item(key)

    def module_size(self, address: Address, name: str) -> int | None:
        return self._fork.module_size(address, name)

    def modules(self, address: Address) -> dict[str, bytes]:
        return self._fork.modules(address)

    def resource(self, address: Address, tag: TypeTag, binary: bool) -> Any:
        return self._fork.resource(address, tag, binary)

    def resources(self, address: Address, binary: bool) -> dict[TypeTag, Any]:
        return self._fork.resources(address, binary)


def fork(
    url: str, version: int | None = None, expected: Bookmark | None = None, **options: Any
) -> Chain:
    """The chain as it was just after `version`, by default the node's latest.

    `url` may name a preset. `options` are those of `Chain`, and override what the node says.
    `expected` is that of the same fork, just made, which saves asking the node for its chain again.
    """
    if version is not None:
        version = schedules.whole_number(version, "the version to fork at")
    if isinstance(options.get("code"), Iterator):  # It is gone through more than once.
        options["code"] = list(options["code"])
    remote = Fork(endpoints.find(url), version, options, expected)
    chain = remote.mirror.chain(remote.item, remote.state.version, remote)
    # By this module a saved fork is known to run bytecode.
    if chain.program.is_compiled and not chain.state.get(PROLOGUE):
        raise InputError("the node serves no bytecode, and --code does not hold the framework.")
    # Our own server's clock moves on between transactions.
    chain.time = max(chain.time, remote.state.latest_time)
    chain.caveats = remote.mirror.caveats(chain)
    for warning in remote.mirror.warnings():
        log.warning("warning: %s", warning)
    return chain
