"""Adds up a diff's verdicts."""

import collections
from typing import Any

import attrs

from move_emu.remote.diffs.verdicts import Verdict

FORMAT = 1
"""Of the JSON."""
LISTED = 1000
"""The most differing transactions whose fields the JSON lists."""
KINDS = ("outcome", "events", "state")
"""Of change, in a what-if."""


@attrs.define
class GasChange:
    """Over the calls of one function whose outcome a what-if leaves alone."""

    calls: int = 0
    changed: int = 0
    """The calls whose gas changes."""
    before: int = 0
    after: int = 0

    def add(self, before: int, after: int) -> None:
        self.calls += 1
        self.changed += before != after
        self.before += before
        self.after += after


@attrs.define
class Tally:
    is_what_if: bool = False
    compared: int = 0
    differences: int = 0
    """The transactions that differ from the chain's, by our own fault or by a what-if."""
    skipped: collections.Counter[str] = attrs.Factory(collections.Counter)
    causes: collections.Counter[str] = attrs.Factory(collections.Counter)
    reasons: dict[str, str] = attrs.Factory(dict)
    """For each function or kind in `skipped`, why the first was."""
    differing: list[Verdict] = attrs.Factory(list)
    requests: int = 0
    """Those sent to the node, retries included."""
    mismatched: int = 0
    """The transactions that differ with no what-if."""
    changed: int = 0
    kinds: collections.Counter[str] = attrs.Factory(collections.Counter)
    gas: dict[str, GasChange] = attrs.Factory(dict)

    def add(self, verdict: Verdict) -> None:
        if verdict.skipped:
            self.skipped[verdict.subject] += 1
            self.causes[verdict.cause] += 1
            self.reasons.setdefault(verdict.subject, verdict.skipped)
            return
        differs = bool(verdict.differences or verdict.changed)
        self.compared += 1
        self.differences += differs
        self.mismatched += bool(verdict.differences)
        self.changed += bool(verdict.changed)
        self.kinds.update(verdict.changed)
        if verdict.gas:
            self.gas.setdefault(verdict.subject, GasChange()).add(*verdict.gas)
        if differs and len(self.differing) < LISTED:
            self.differing.append(attrs.evolve(verdict, step=None))

    def gas_changes(self) -> list[tuple[str, GasChange]]:
        """The largest first."""
        return sorted(self.gas.items(), key=lambda item: -abs(item[1].after - item[1].before))

    def to_json(self) -> dict[str, Any]:
        data = {
            "format": FORMAT,
            "compared": self.compared,
            "skipped": self.skipped.total(),
            "differences": self.differences,
            "requests": self.requests,
            "skipped_by_cause": dict(self.causes.most_common()),
            "skipped_by_function": dict(self.skipped.most_common()),
            "transactions": list(map(self._listed, self.differing)),
        }
        if self.is_what_if:
            data["what_if"] = {
                "changed": self.changed,
                **{kind: self.kinds[kind] for kind in KINDS},
                "gas_by_function": {name: attrs.asdict(gas) for name, gas in self.gas_changes()},
            }
        return data

    def _listed(self, verdict: Verdict) -> dict[str, Any]:
        data = {
            "version": verdict.version,
            "function": verdict.subject,
            "caveat": verdict.caveat or None,
            "differences": [difference._asdict() for difference in verdict.differences],
        }
        changes = [dict(zip(("field", "before", "after"), c, strict=True)) for c in verdict.changes]
        return data | ({"changed": verdict.changed, "changes": changes} if self.is_what_if else {})
