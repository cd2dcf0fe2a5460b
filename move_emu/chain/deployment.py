"""The transactions that deploy a package, which are those that the Aptos CLI sends."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from move_emu.chain import chunks, dependencies, derived, homes, needs, publishing
from move_emu.chain.core import Chain
from move_emu.chain.terms import PUBLISH, default_max_gas
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.project import CompiledPackage
from move_emu.vm.keys import StateKey
from move_emu.vm.machine import ACCOUNT
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Receipt
from move_emu.vm.transaction import Transaction

_MAX_SIZE, _MAX_GAS = "txn.max_transaction_size_in_bytes", "txn.maximum_number_of_gas_units"


class Route(NamedTuple):
    """One way to publish: the framework's function, and that of `large_packages`."""

    function: TypeTag
    chunked: str | None


def _framework(module: str, function: str) -> TypeTag:
    return TypeTag(function, (), FRAMEWORK, module)


TO_ACCOUNT = Route(PUBLISH, "stage_code_chunk_and_publish_to_account")
TO_OBJECT = Route(
    _framework("object_code_deployment", "publish"), "stage_code_chunk_and_publish_to_object"
)
OBJECT_UPGRADE = Route(
    _framework("object_code_deployment", "upgrade"), "stage_code_chunk_and_upgrade_object_code"
)
TO_RESOURCE_ACCOUNT = Route(
    _framework("resource_account", "create_resource_account_and_publish_package"), None
)


@attrs.frozen
class Deployment:
    package: CompiledPackage
    address: Address
    sender: Address
    route: Route = TO_ACCOUNT
    chunked: bool = False
    seed: bytes = b""
    derived: Address | None = None
    """Where the framework would put a new object or resource account."""

    @property
    def is_relocated(self) -> bool:
        return self.derived not in (None, self.address)

    def _calls(self, chain: Chain, live: bool) -> list[tuple[TypeTag, list[object]]]:
        package, route = self.package, self.route
        before = [self.seed] if route is TO_RESOURCE_ACCOUNT else []
        after = [self.address] if route is OBJECT_UPGRADE else []
        if not (self.chunked and route.chunked):
            return [(route.function, [*before, *package.arguments, *after])]
        home = chunks.find(chain.state, chain.chain_id)
        if not home and live:
            raise InputError(f"the node has no module {chunks.MODULE}, which chunks need.")
        home = home or chunks.install_ours(chain.state)
        stage = TypeTag("stage_code_chunk", (), home, chunks.MODULE)
        *first, last = chunks.split(package)
        calls: list[tuple[TypeTag, list[object]]] = [(stage, [*chunk]) for chunk in first]
        return [*calls, (stage._replace(name=route.chunked), [*last, *after])]

    def _caveats(self, chain: Chain, sent: Transaction) -> Iterator[str]:
        if not self.package.has_metadata:
            yield (
                "the cost of publishing is approximate, as the build has no package-metadata.bcs: "
                "compile with --save-metadata"
            )
        if (size := sent.signed_size) > (limit := chain.schedule[_MAX_SIZE]):
            yield (
                f"a network refuses this transaction, whose {size:,} bytes are over {limit:,}: "
                "publish there with --included-artifacts none or --chunked-publish, at another cost"
            )
        if self.is_relocated:
            yield (
                f"a network would deploy this at {self.derived}, but it is built for "
                f"{self.address.short} and could not be compiled again, so it is put there"
            )
        if kind := homes.keyless(chain.state, self.sender) or _awaited(chain, self.sender):
            yield (
                f"no network takes a transaction from {self.sender.short}, which is {kind} and has "
                "no key: deploy with the option object or resource_account, and upgrade through "
                "the contract's own function"
            )
        if self.chunked and chunks.is_ours(chain.state, sent.function.address or FRAMEWORK):
            yield (
                f"the chain lacks Aptos's module {chunks.MODULE}, and ours stands in for it: "
                "its execution gas is a little different"
            )

    def _max_gas(self, chain: Chain) -> int:
        """The CLI finds it by simulating. One that is too high only ties up more of the balance."""
        size = len(self.package.serialized) + sum(len(m.data) for m in self.package.modules)
        if self.route is TO_ACCOUNT and not self.chunked and size < chain.schedule[_MAX_SIZE]:
            return default_max_gas(PUBLISH, chain.schedule)
        return chain.schedule[_MAX_GAS]

    def _make_way(self, chain: Chain) -> None:
        """The address that a resource account is derived at has sent nothing, but ours may have."""
        is_free = not homes.keyless(chain.state, self.address)
        if self.is_relocated and self.route is TO_RESOURCE_ACCOUNT and is_free:
            chain.state.put(StateKey("resource", self.address, ACCOUNT), None)

    def _check_terms(self, terms: Mapping[str, Any]) -> None:
        if terms.get("multisig") is not None:
            raise InputError(
                "a multisig account publishes by a call that its owners have approved: propose "
                "0x1::code::publish_package_txn with the package's metadata and code."
            )
        if self.chunked and terms.get("nonce") is not None:
            raise InputError("chunks must arrive in order, so they cannot be sent with a nonce.")

    def transactions(
        self, chain: Chain, terms: Mapping[str, Any], live: bool = False
    ) -> Iterator[Transaction]:
        """Run each before asking for the next. Dependencies and gas are first put in place.

        A chain that is `live` stands for a node, where nothing can be put in place.
        """
        if live and self.is_relocated:
            raise InputError(f"{self.package.name} must be compiled for {self.derived}.")
        self._check_terms(terms)
        terms = {"max_gas": self._max_gas(chain), **terms}
        with publishing.undone_on_error(chain):
            publishing.prepare(chain, self.package, self.address)
            calls = self._calls(chain, live)
            chain.transaction(self.sender, calls[0][0], *calls[0][1], **terms)  # Checks the terms.
            notes = [] if live else [*dependencies.install(chain._machine, self.package)]
            self._make_way(chain)
        for function, arguments in calls:
            sent = chain.transaction(self.sender, function, *arguments, **terms)
            if self.derived and self.is_relocated:
                sent = sent._replace(relocation=(self.derived, self.address))
            if not live:
                _top_up(chain, sent)
                chain._publication = sent.arguments, (*notes, *self._caveats(chain, sent))
            yield sent
            if "sequence_number" in terms:
                terms["sequence_number"] = sent.sequence_number + 1

    def check_single(self) -> None:
        """An estimate or a simulation is of one transaction."""
        if self.chunked and (count := len(chunks.split(self.package))) > 1:
            raise InputError(
                f"this takes {count} transactions, each of which needs the last to be committed. "
                "Publish it in a scenario, which shows the cost of each."
            )

    def explain(self, chain: Chain, receipt: Receipt) -> Receipt:
        """Add to a failed outcome what the package lacked, where we can tell."""
        hint = needs.dependency_hint(chain.state, receipt, self.package.metadata)
        if not receipt.success and (needed := needs.home(receipt, self.package.modules)):
            is_given = needed.is_object and self.route in (TO_OBJECT, OBJECT_UPGRADE)
            hint = "" if is_given else needs.home_hint(needed, self.package.addresses)
        most = chain.schedule[_MAX_GAS]
        if receipt.outcome.status == "OutOfGas" and receipt.transaction.max_gas_amount < most:
            hint = f"the option max_gas may be as high as {most:,}"
        if hint:
            detail = "; ".join(filter(None, [receipt.outcome.detail, hint]))
            receipt.outcome = attrs.evolve(receipt.outcome, detail=detail)
        return receipt


def _top_up(chain: Chain, sent: Transaction) -> None:
    fee = min(sent.max_gas_amount * sent.gas_unit_price, 2**63)
    if (lacking := fee - chain.balance(sent.gas_payer)) > 0:
        chain.fund(sent.gas_payer, lacking)


def next_object(chain: Chain, owner: Address, staged: int = 0) -> Address:
    return derived.code_object_address(owner, chain.sequence_number(owner) + staged)


def _awaited(chain: Chain, address: Address) -> str | None:
    """Whether it is where one of the chain's accounts would deploy its next object."""
    owners = () if chain.state.source else chain.accounts.values()  # A fork would ask for each.
    is_next = any(next_object(chain, owner.address) == address for owner in owners)
    return "the address of an object" if is_next else None
