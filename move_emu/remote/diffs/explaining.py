"""Profiles one of a node's transactions, and says whether our result is the chain's."""

from collections.abc import Mapping
from typing import Any

import attrs

from move_emu.display import reports
from move_emu.errors import InputError, UnsupportedError
from move_emu.profiles import Profile, profile
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.client.node import Node
from move_emu.remote.diffs import reporting, selecting
from move_emu.remote.diffs.checking import Checker, skipped_outright
from move_emu.remote.diffs.verdicts import Verdict
from move_emu.remote.log import log
from move_emu.vm.receipt import Receipt


@attrs.frozen
class Explanation:
    verdict: Verdict
    hash: str
    receipt: Receipt
    profile: Profile
    requests: int

    @property
    def place(self) -> str:
        return f"version {self.verdict.version}, {self.hash}"

    def text(self, with_stack: bool = True) -> str:
        """What the profile itself does not tell."""
        if self.verdict.differences:
            lines = ["Our result differs from the chain's:", *reporting.fields(self.verdict)]
        else:
            lines = ["Our result equals the chain's: outcome, gas, events and writes."]
        stack = reports.stack_lines(self.receipt) if with_stack else []
        return "\n".join(
            [
                *(["It failed here:", *stack, ""] if stack else []),
                *lines,
                f"Requests to the node: {self.requests:,}.",
            ]
        )

    def to_json(self) -> dict[str, Any]:
        verdict = self.verdict
        return {
            "version": verdict.version,
            "hash": self.hash,
            "index": verdict.index,
            "equals_chain": not verdict.differences,
            "differences": [difference._asdict() for difference in verdict.differences],
            "requests": self.requests,
            "stack": reports.receipt_json(self.receipt).get("stack", []),
            **self.profile.to_json(),
        }


def explain(
    endpoint: Endpoint, options: Mapping[str, Any], digest: str | None, version: int | None
) -> Explanation:
    """`options` are those of `Chain`. Their `code` gives sources only, and replaces no module."""
    node = Node(endpoint)
    archive, chosen, (entry,), _ = selecting.one(node, options, digest, version)
    builds = chosen.pop("code", ())
    if skipped := skipped_outright(entry):
        raise _unexplained(skipped)
    checker = Checker(archive, chosen, entry.version - 1)
    for build in builds:
        checker.chain.add_sources(build)
    verdict, checked = next(checker.check_all([entry]))
    if not checked:
        raise _unexplained(verdict)
    for warning in checker.warnings():
        log.warning("warning: %s", warning)
    # The check left no trace in the state, and a profile looks there for what was written.
    receipt = checker.chain.execute(checked.transaction, index=verdict.index)
    found = profile(receipt)
    digest = entry.as_json["hash"] if entry.as_json else f"0x{receipt.transaction.hash().hex()}"
    return Explanation(verdict, str(digest), receipt, found, node.requests)


def _unexplained(verdict: Verdict) -> InputError:
    reason = (verdict.skipped or str(verdict.differences[0].emulator)).rstrip(".")
    return UnsupportedError(
        reports.printable(f"version {verdict.version} ({verdict.subject}) cannot be run: {reason}.")
    )
