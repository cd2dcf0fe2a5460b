"""Replays one of a node's transactions on the state just before it, and compares."""

from collections.abc import Mapping
from typing import Any

import attrs

from move_emu.chain.remote import NodeError
from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import items
from move_emu.move import bcs
from move_emu.recordings import header, results
from move_emu.recordings.comparing import compare
from move_emu.recordings.differences import Difference
from move_emu.remote import rebuilding
from move_emu.remote.mirroring import Mirror
from move_emu.remote.node import Json
from move_emu.remote.queries import Query, ReadAt
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import CLOCK
from move_emu.vm.receipt import Receipt

_EFFECTS = ("success", "vm_status", "gas_used", "events", "changes")
_UNRESOLVED = ("LINKER_ERROR", "FUNCTION_RESOLUTION_FAILURE", "TYPE_RESOLUTION_FAILURE")


@attrs.define
class Verdict:
    """It is plain data, to pass between processes and to be kept until a diff is finished."""

    version: int
    subject: str
    skipped: str = ""
    """The reason, if it was not compared."""
    differences: list[Difference] = attrs.Factory(list)
    caveat: str = ""
    """Why our gas may be inexact."""
    step: Json | None = None
    """For a recording: the step, with every item that it read and that we wrote."""

    @staticmethod
    def unreplayed(found: Json, reason: str) -> "Verdict":
        return Verdict(int(found["version"]), rebuilding.subject(found), reason)


def effects(found: Json) -> Json:
    return {name: found.get(name) for name in _EFFECTS}


def _by_field(found: list[Difference]) -> list[Difference]:
    """Under short names. Where the node's JSON shows a write to differ, its bytes add nothing."""
    if any(difference.field.startswith("node.changes") for difference in found):
        found = [difference for difference in found if not difference.field.startswith("writes")]
    return [
        d._replace(field=d.field.replace("node.changes", "writes").removeprefix("node."))
        for d in found
    ]


class Checker:
    """A chain that can be moved to any of a node's versions at which its `mirror` holds."""

    def __init__(self, read: ReadAt, options: Mapping[str, Any], version: int) -> None:
        self._read_at = read
        self._version = version
        self._basis: dict[Query, bytes | None] = {}
        """What the mirror was built from."""
        self._known: dict[StateKey, Stored | None] = {}
        """The items at the present version that need not be asked for again."""
        self._read: dict[StateKey, Stored | None] = {}
        self.mirror = Mirror(self._ask_for_mirror, options)
        self.chain = self.mirror.chain(self._item, version)

    def _ask(self, query: Query) -> bytes | None:
        return self._read_at(query, self._version)

    def _ask_for_mirror(self, query: Query) -> bytes | None:
        answer = self._basis[query] = self._ask(query)
        return answer

    def holds_at(self, version: int) -> bool:
        """Whether the prices and the code there are those that we have been using."""
        return all(self._read_at(query, version) == body for query, body in self._basis.items())

    def _item(self, key: StateKey) -> Stored | None:
        if key not in self._known:
            self._known[key] = self.mirror.item(self._ask, key)
        self._read[key] = self._known[key]
        return self._known[key]

    def move_to(self, version: int) -> None:
        """Drop all that has run here, and read the node's state at `version` from now on."""
        if version != self._version:
            self._known = {}
        self._read = {}
        self._version = self.chain.version = version
        self.chain.state.forget()

    def check(self, found: Json, record: bool = False) -> tuple[Verdict, Receipt | None]:
        """The receipt is ours, where the transaction could be run."""
        verdict = Verdict.unreplayed(found, "")
        self.move_to(verdict.version - 1)
        try:
            receipt = self._run(found)
        except NodeError:
            raise
        except UnsupportedError as error:
            return Verdict.unreplayed(found, str(error)), None
        except InputError as error:
            verdict.differences = [Difference("vm_status", found.get("vm_status"), str(error))]
            return verdict, None
        if receipt.outcome.name in _UNRESOLVED and receipt.outcome.name not in str(
            found.get("vm_status")
        ):
            return Verdict.unreplayed(found, receipt.outcome.detail), None
        verdict.caveat = receipt.caveat
        if receipt.discarded:
            status = found.get("vm_status"), f"discarded: {receipt.outcome}"
            verdict.differences = [Difference("vm_status", *status)]
        recorded, after = self._recorded(found, receipt)
        if not receipt.discarded:
            verdict.differences = self.compare(recorded, receipt)
        if record:
            verdict.step = self._step(found, receipt, recorded)
        if after and not verdict.differences:
            # We know all that it changed, so the next version needs few requests.
            self._known |= after
            self._version = verdict.version
        return verdict, receipt

    def compare(self, recorded: Json, receipt: Receipt) -> list[Difference]:
        ours = results.to_json(receipt, self.chain.network.rules, recorded)
        try:
            return _by_field(compare(recorded, ours, receipt))
        except InputError as error:
            return [Difference("writes", f"unreadable: {error}", None)]

    def _run(self, found: Json) -> Receipt:
        time = str(found.get("timestamp"))
        if not time.isdecimal() or int(time) >> 64:
            raise UnsupportedError("the node's JSON has no timestamp")
        self._known[CLOCK] = Stored(bcs.u64(int(time)))
        self.chain.caveats = self.mirror.caveats(self.chain)
        return self.chain.execute(rebuilding.transaction(self.chain, found))

    def _recorded(
        self, found: Json, receipt: Receipt
    ) -> tuple[Json, dict[StateKey, Stored | None]]:
        """The chain's results, and the items that we wrote as the node has them afterward.

        Only those show deposits, and the bytes of what the JSON decodes.
        """
        recorded: Json = {"node": effects(found)}
        if not self.mirror.has_raw_state or receipt.discarded:
            return recorded, {}
        after, recorded["writes"] = {}, []
        for key in (write.key for write in receipt.writes):
            old = self._item(key)
            new = after[key] = self.mirror.item(lambda q: self._read_at(q, receipt.version), key)
            if latest := new or old:
                op = "modify" if new and old else "create" if new else "delete"
                item = items.item_json(key, latest) | {"op": op}
                recorded["writes"].append(item if new else item | {"value": None})
        return recorded, after

    def _step(self, found: Json, receipt: Receipt, recorded: Json) -> Json:
        """A recording's step, with what `Recorder` needs to make it self-contained."""
        verbatim = rebuilding.is_verbatim(receipt.transaction, found)
        kept = ("type", "version", "sender", "sequence_number", "timestamp", *["hash"] * verbatim)
        gas_used = str(found.get("gas_used"))
        return {
            "kind": "submit",
            "time": receipt.time,
            "version": receipt.version,
            "signed": "0x" + receipt.transaction.encode().hex(),
            "gas_used": int(gas_used) if gas_used.isdecimal() else gas_used,
            **recorded,
            "node": {name: found.get(name) for name in kept} | recorded["node"],
            "header": header.from_chain(self.chain, ()),
            "read": [items.item_json(*item) for item in self._read.items()],
            "wrote": [items.item_json(w.key, self.chain.state.get(w.key)) for w in receipt.writes],
        }
