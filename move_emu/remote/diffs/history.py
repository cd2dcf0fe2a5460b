"""Pages through a node's transactions."""

import itertools
import time
from collections.abc import Iterator

from move_emu.move.address import Address
from move_emu.remote.client.refusals import Pruned
from move_emu.remote.diffs.pages import Entry, Pages

_EMPTY_PAGES = 4
"""A node that is behind, or busy, may give an empty page where there are transactions."""
_PAUSE = 0.1


def between(pages: Pages, first: int, last: int) -> Iterator[Entry]:
    """Those from version `first` to `last` that the node lists, each once and in order."""
    empty = 0
    while first <= last:
        page = pages.transactions(first, last - first + 1)
        if not page or max(found.version for found in page) < first:
            empty += 1
            if empty < _EMPTY_PAGES:
                time.sleep(_PAUSE * empty)
                continue
            # The node will not page past this version, so ask for it alone.
            page = list(filter(None, [pages.by_version(first)]))
            first += not page
            empty -= not page
        else:
            empty = 0
        for found in page:
            if (version := found.version) >= first:
                first = version + 1
                if version <= last:
                    yield found


def sent_by(pages: Pages, account: Address, first: int, last: int) -> Iterator[Entry]:
    """Those of `account` from version `first` to `last`, but for orderless ones."""
    number = pages.sequence_number(account, first - 1) if first else 0
    total = pages.sequence_number(account, last)
    while number < total:
        for attempt in itertools.count(1):
            page = [f for f in pages.sent_by(account, number, last) if f.sequence_number >= number]
            if page or attempt == _EMPTY_PAGES:
                break
            time.sleep(_PAUSE * attempt)
        if not page:
            problem = f"does not list transaction {number} of {account}, which it has sent."
            raise pages.node.error(problem)
        number = max(found.sequence_number for found in page) + 1
        yield from (found for found in page if first <= found.version <= last)


def still_held(pages: Pages, account: Address, first: int, last: int) -> Iterator[Entry]:
    """The same, but it moves `first` on whenever the node's pruner overtakes it."""
    for lead in (2**attempt - 1 for attempt in itertools.count()):
        try:
            for found in sent_by(pages, account, first, last):
                first = found.version + 1
                yield found
            return
        except Pruned as pruned:
            if not first <= pruned.oldest < last:
                raise
            first = min(pruned.oldest + 1 + lead, last)
