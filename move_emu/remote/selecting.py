"""Which of a node's transactions a diff is to compare."""

from collections.abc import Iterable
from typing import NamedTuple

from move_emu.errors import InputError
from move_emu.move.address import Address, parse_hex
from move_emu.remote import history
from move_emu.remote.database import log
from move_emu.remote.node import Json, Ledger, Node


class Selection(NamedTuple):
    ledger: Ledger
    transactions: Iterable[Json]
    total: int | None
    """How many there should be, if that is known."""


def _one(node: Node, digest: str) -> Selection:
    if len(raw := parse_hex(digest)) != 32:
        raise InputError(f"--hash: a transaction's hash has 32 bytes, not {len(raw)}.")
    ledger = node.ledger()
    if not (found := node.by_hash(raw)):
        raise node.error(
            f"has no committed transaction {digest}. It may be pruned: "
            f"the oldest version it holds is {ledger.oldest}."
        )
    return Selection(ledger, [found], 1)


def select(
    node: Node, first: int | None, last: int | None, digest: str | None, account: str | None
) -> Selection:
    """The arguments are those of `move-emu diff`."""
    if digest is not None:
        return _one(node, digest)
    if first is None and account is None:
        raise InputError("--to needs --from, or --account.")
    if first is not None and last is not None and first > last:
        raise InputError(f"--from {first} is after --to {last}.")
    address = None if account is None else Address.parse(account)
    ledger = node.ledger_holding(*(version for version in (first, last) if version is not None))
    last = ledger.version if last is None else last
    if first == ledger.oldest > 0:
        if first == last:
            raise node.pruned(f"the state before version {first}", ledger)
        first += 1
        log.warning("Starting at %d: the node does not hold the state before %d.", first, first - 1)
    if address is None:
        assert first is not None
        return Selection(ledger, history.between(node, first, last), last - first + 1)
    if first is not None:
        return Selection(ledger, history.sent_by(node, address, first, last), None)
    return Selection(ledger, history.still_held(node, address, ledger.oldest + 1, last), None)
