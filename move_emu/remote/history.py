"""Pages through a node's transactions."""

import itertools
import time
from collections.abc import Iterator

from move_emu.move.address import Address
from move_emu.remote.node import Json, Node
from move_emu.remote.refusals import Pruned

_EMPTY_PAGES = 4
"""A node that is behind, or busy, may give an empty page where there are transactions."""
_PAUSE = 0.1


def between(node: Node, first: int, last: int) -> Iterator[Json]:
    """Those from version `first` to `last` that the node lists, each once and in order."""
    empty = 0
    while first <= last:
        page = node.transactions(first, last - first + 1)
        if not page or max(int(found["version"]) for found in page) < first:
            empty += 1
            if empty < _EMPTY_PAGES:
                time.sleep(_PAUSE * empty)
                continue
            # The node will not page past this version, so ask for it alone.
            page = list(filter(None, [node.by_version(first)]))
            first += not page
            empty -= not page
        else:
            empty = 0
        for found in page:
            if (version := int(found["version"])) >= first:
                first = version + 1
                if version <= last:
                    yield found


def sent_by(node: Node, account: Address, first: int, last: int) -> Iterator[Json]:
    """Those of `account` from version `first` to `last`, but for orderless ones."""
    number = node.sequence_number(account, first - 1) if first else 0
    total = node.sequence_number(account, last)
    while number < total:
        for attempt in itertools.count(1):
            page = [f for f in node.sent_by(str(account), number, last) if _number(f) >= number]
            if page or attempt == _EMPTY_PAGES:
                break
            time.sleep(_PAUSE * attempt)
        if not page:
            raise node.error(f"does not list transaction {number} of {account}, which it has sent.")
        number = max(map(_number, page)) + 1
        yield from (found for found in page if first <= int(found["version"]) <= last)


def still_held(node: Node, account: Address, first: int, last: int) -> Iterator[Json]:
    """The same, but it moves `first` on whenever the node's pruner overtakes it."""
    for lead in (2**attempt - 1 for attempt in itertools.count()):
        try:
            for found in sent_by(node, account, first, last):
                first = int(found["version"]) + 1
                yield found
            return
        except Pruned as pruned:
            if not first <= pruned.oldest < last:
                raise
            first = min(pruned.oldest + 1 + lead, last)


def _number(found: Json) -> int:
    text = str(found.get("sequence_number"))
    return int(text) if text.isdecimal() else -1
