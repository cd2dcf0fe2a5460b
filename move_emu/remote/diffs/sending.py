"""Runs a scenario on a node's state: first as a prediction, and then for real."""

from collections.abc import Callable, Mapping
from typing import Any

from move_emu import scenario
from move_emu.chain import blocks
from move_emu.chain.accounts import Account
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.recordings.differences import Difference
from move_emu.remote.client.archive import Archive
from move_emu.remote.client.endpoints import Endpoint, chain_options, presets
from move_emu.remote.client.node import Node, Rejection
from move_emu.remote.diffs import comparing_json, selecting, signing_keys
from move_emu.remote.diffs.checking import Checker
from move_emu.remote.diffs.verdicts import Verdict
from move_emu.vm.receipt import Receipt
from move_emu.vm.transaction import Transaction

PATIENCE = 60.0
"""The seconds to wait for a transaction to be committed."""

_MAINNET = "a scenario is never run against mainnet. Use testnet, devnet or a local node."
_OVERTAKEN = "others changed the state after the prediction; a replay on the real state agrees"


class Trial:
    def __init__(
        self, endpoint: Endpoint, options: Mapping[str, Any], accounts: Mapping[str, Account]
    ) -> None:
        mainnet = presets()["mainnet"]
        if endpoint.url == mainnet.url:
            raise InputError(_MAINNET)
        self._node = Node(endpoint)
        ledger = self._node.ledger()
        if ledger.chain_id == mainnet.chain_id:
            raise InputError(_MAINNET)
        archive, known = Archive(self._node, ""), chain_options(ledger.chain_id, options)
        chosen = selecting.Selection(archive, selecting.with_engine(archive, known, ledger.version))
        self._pages = chosen.pages
        self._checker = Checker(archive, chosen.options, ledger.version)
        self.warnings = list(self._checker.mirror.warnings())
        self.chain = self._checker.chain
        if self.chain.chain_id == mainnet.chain_id:
            raise InputError(_MAINNET)
        self.chain.accounts |= accounts
        self._keys = {account.address: account for account in accounts.values()}
        self._catch_up()

    @property
    def requests(self) -> int:
        return self._node.requests

    def _catch_up(self, at_least: int = 0) -> None:
        ledger = self._node.ledger()
        self._checker.move_to(max(ledger.version, at_least))
        self.chain.time = max(self.chain.time, ledger.time)
        self.chain.caveats = self._checker.mirror.caveats(self.chain)
        if randomness := self.chain.state.get(blocks.RANDOMNESS):
            self.chain.state.put(blocks.RANDOMNESS, blocks.with_seed(randomness))

    def _key(self, address: Address) -> Account:
        if address in self._keys:
            return self._keys[address]
        name = next((n for n, a in self.chain.accounts.items() if a.address == address), "name")
        raise InputError(
            f"there is no key for {name}: set {signing_keys.VARIABLE}{name.upper()}, "
            f"or give --profile {name}=PROFILE."
        )

    def _signed(self, transaction: Transaction) -> Transaction:
        others, payer = transaction.authenticator.secondary, transaction.authenticator.fee_payer
        return self._key(transaction.sender).sign(
            transaction, [self._key(a) for a, _ in others], self._key(payer[0]) if payer else None
        )

    def predict(self, loaded: scenario.Scenario, **hooks: Any) -> scenario.Run:
        """Sends nothing. It shows a missing key, short funds or a mistake before `send` would."""

        def execute(transaction: Transaction, commit: bool) -> Receipt:
            signed = self._signed(transaction) if commit else transaction
            return self.chain.execute(signed, commit=commit)

        return scenario.run(loaded, self.chain, execute=execute, live=True, **hooks)

    def send(
        self,
        loaded: scenario.Scenario,
        report: Callable[[Verdict], None],
        record: bool,
        **hooks: Any,
    ) -> scenario.Run:
        """Each statement sees the node's own state. Views and simulations run only here."""

        def execute(transaction: Transaction, commit: bool) -> Receipt:
            if not commit:
                return self.chain.execute(transaction, commit=False)
            verdict, receipt = self._send(self._signed(transaction))
            report(verdict)
            self._catch_up(verdict.version)
            return receipt

        self._checker.record = record
        self._catch_up()
        return scenario.run(loaded, self.chain, execute=execute, live=True, **hooks)

    def _send(self, transaction: Transaction) -> tuple[Verdict, Receipt]:
        predicted = self.chain.execute(transaction, commit=False)
        if predicted.outcome.name == "SEQUENCE_NUMBER_TOO_NEW":
            raise InputError("a node would hold this transaction, and run it at some later time.")
        try:
            found = self._node.submit(transaction, PATIENCE)
        except Rejection as rejection:
            verdict = Verdict(self.chain.version, transaction.function.path)
            if not (predicted.discarded and str(predicted.outcome.name) in str(rejection)):
                status = str(rejection), predicted.outcome.vm_status
                verdict.differences = [Difference("vm_status", *status)]
            return verdict, predicted
        version = int(found["version"])
        if not (entry := self._pages.by_version(version, found)):
            raise self._node.error(f"gives version {version} in JSON, but not in BCS.")
        self._checker.move_to(version - 1)
        ((verdict, replayed),) = self._checker.check_all([entry])
        if not verdict.differences and not verdict.skipped:
            # A write set holds what others change all the time, such as the supply of APT.
            foreseen = {"node": comparing_json.effects(found)}
            del foreseen["node"]["changes"]
            release = self.chain.network.release
            verdict.differences = comparing_json.compare(foreseen, predicted, release)
            verdict.caveat = _OVERTAKEN if verdict.differences else verdict.caveat
        return verdict, replayed or predicted
