"""Runs a transaction again with other code or prices, and says what that changes."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from move_emu.chain import Chain, schedules
from move_emu.chain.assets import APT_METADATA, primary_store
from move_emu.chain.remote import NodeError
from move_emu.engines.bytecode import compatibility, read_module
from move_emu.errors import InputError
from move_emu.formats.node_bcs import Change, Committed
from move_emu.gas.schedule import Schedule
from move_emu.move.errors import Refusal
from move_emu.project import code as code_files
from move_emu.recordings.differences import Difference
from move_emu.remote.diffs import comparing_bcs
from move_emu.remote.diffs.verdicts import Verdict
from move_emu.remote.forks.mirroring import Mirror
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.receipt import Receipt
from move_emu.vm.state import Source

OPTIONS = ("code", "schedule", "prices", "settings")
"""Those of `Chain` that make a diff a what-if."""

_TODAY = compatibility.Rules(keeps_friends=False, keeps_entries=True)
_FEE_STATEMENT = "0x1::transaction_fee::FeeStatement"
_COIN_STORE = "0x1::coin::CoinStore<0x1::aptos_coin::AptosCoin>"


@attrs.frozen
class Proposal:
    """It holds no path, as workers may be on other machines."""

    modules: Mapping[StateKey, bytes]
    dependencies: Mapping[StateKey, bytes]
    """Those that a build only depends on. They count where the chain has no such module."""
    options: Mapping[str, Any]

    @staticmethod
    def of(options: Mapping[str, Any]) -> "Proposal | None":
        """From the options of `Chain`."""
        given = {name: options[name] for name in OPTIONS if options.get(name)}
        if not given:
            return None
        found = code_files.own_and_dependencies(given.pop("code", ()))
        own, dependencies = (
            {StateKey.module(*id_): module.data for id_, module in modules.items()}
            for modules in (found.own, found.dependencies)
        )
        if "schedule" in given and not isinstance(given["schedule"], Schedule):
            given["schedule"] = schedules.find(given["schedule"])
        return Proposal(own, dependencies, given)


class WhatIf:
    """A second chain over the node's state, with a proposal in force at every version."""

    def __init__(self, proposal: Proposal, mirror: Mirror, source: Source, version: int) -> None:
        self._proposal, self._source = proposal, source
        self.chain: Chain = mirror.chain(self._item, version, **proposal.options)
        self.loaded: set[str] = set()
        """The proposal's modules that some transaction needed."""
        self._warnings: dict[str, None] = {}

    def warnings(self) -> Iterator[str]:
        return iter(self._warnings)

    def _item(self, key: StateKey) -> Stored | None:
        deployed, proposal = self._source(key), self._proposal
        if key.kind != "module":
            return deployed
        if key not in proposal.modules:
            spare = proposal.dependencies.get(key)
            return deployed or (Stored(spare) if spare else None)
        self.loaded.add(module_name(key))
        if not deployed:
            problem = "is not on the chain before every transaction, and no init_module is run"
            self._warnings[f"{module_name(key)} {problem} for it."] = None
        elif deployed.value != proposal.modules[key]:
            self._check_upgrade(key, deployed.value)
        return Stored(proposal.modules[key], deployed.deposit if deployed else None)

    def _check_upgrade(self, key: StateKey, old: bytes) -> None:
        new, origin = self._proposal.modules[key], f"the module {module_name(key)}"
        try:
            compatibility.check(read_module(old, origin), read_module(new, origin), _TODAY)
        except Refusal as refusal:
            self._warnings[f"the chain would refuse your upgrade: {refusal.detail}"] = None

    def _is_upgrade(self, receipt: Receipt) -> bool:
        names = [module_name(w.key) for w in receipt.writes if w.key in self._proposal.modules]
        if names:
            self._warnings[
                f"version {receipt.version} is left out of the what-if, as it sets out to publish "
                f"{', '.join(names)}. Your modules stay in force after it."
            ] = None
        return bool(names)

    def judge(self, verdict: Verdict, actual: Receipt) -> None:
        """Add to `verdict` how the proposal changes `actual`, which is our own replay."""
        if self._is_upgrade(actual):
            return
        self.chain.version = actual.version - 1
        with self.chain.snapshot():
            try:
                receipt = self.chain.execute(actual.transaction, index=verdict.index)
            except NodeError:
                raise
            except InputError as error:
                found = {"outcome": [Difference("vm_status", str(actual.outcome), str(error))]}
            else:
                if self._is_upgrade(receipt):
                    return
                found = _changes(actual, receipt)
                if not found["outcome"]:
                    verdict.gas = [actual.gas_used, receipt.gas_used]
        verdict.changed = [kind for kind, fields in found.items() if fields]
        verdict.changes = [field for fields in found.values() for field in fields]


def module_name(key: StateKey) -> str:
    return f"{key.owner.short}::{key.name!s}"


def _changes(old: Receipt, new: Receipt) -> dict[str, list[Difference]]:
    """All but what follows from paying another fee, and the offset of a failure that stays."""
    ends = [(r.outcome.status, r.outcome.module, r.outcome.code) for r in (old, new)]
    status = Difference("vm_status", str(old.outcome), str(new.outcome))
    sides = Committed.of(old), Committed.of(new)
    before, after = ([e for e in s.events if str(e.tag) != _FEE_STATEMENT] for s in sides)
    was, now = ({c.key: c for c in comparing_bcs.without_deposits(s.changes)} for s in sides)
    for key in _fee_items(old):
        if key in now and _differ_by(was[key], now[key], new.net_cost - old.net_cost):
            del was[key], now[key]
    return {
        "outcome": [status] if ends[0] != ends[1] else [],
        "events": comparing_bcs.event_differences(new.program, before, after),
        "state": comparing_bcs.write_differences(new, was.values(), now.values()),
    }


def _fee_items(receipt: Receipt) -> list[StateKey]:
    """Among its writes, those that may hold the payer's APT or the supply of APT."""
    payer = receipt.transaction.gas_payer
    store = primary_store(payer, APT_METADATA)
    return [
        write.key
        for write in receipt.writes
        if not write.charged
        or write.key.owner in (store, APT_METADATA)
        or (write.key.owner, str(write.key.name)) == (payer, _COIN_STORE)
    ]


def _differ_by(old: Change, new: Change, amount: int) -> bool:
    """Whether one number in the item is lower by `amount`, and all else is the same."""
    if old.value is None or new.value is None or len(old.value) != len(new.value) or not amount:
        return False
    drop = int.from_bytes(old.value, "little") - int.from_bytes(new.value, "little")
    # Read as one long number, the item then drops by `amount` times a power of 256.
    place, rest = divmod(drop, amount)
    return not rest and place > 0 and place.bit_count() == 1 and place.bit_length() % 8 == 1
