"""A node's transactions in a range of versions: all of them, or one account's."""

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
        if any(entry.version >= first for entry in page):
            empty = 0
        elif (empty := empty + 1) < _EMPTY_PAGES:
            time.sleep(_PAUSE * empty)
            continue
        elif alone := pages.by_version(first):  # The node will not page past this version.
            page = [alone]
        else:
            first += 1
            continue
        for entry in page:
            if (version := entry.version) >= first:
                first = version + 1
                if version <= last:
                    yield entry


def sent_by(pages: Pages, account: Address, first: int, last: int) -> Iterator[Entry]:
    """Those of `account` from version `first` to `last`, but for orderless ones."""
    number = pages.sequence_number(account, first - 1) if first else 0
    total = pages.sequence_number(account, last)
    while number < total:
        for attempt in itertools.count(1):
            page = [e for e in pages.sent_by(account, number, last) if e.sequence_number >= number]
            if page or attempt == _EMPTY_PAGES:
                break
            time.sleep(_PAUSE * attempt)
        if not page:
            problem = f"does not list transaction {number} of {account}, which it has sent."
            raise pages.node.error(problem)
        number = max(entry.sequence_number for entry in page) + 1
        yield from (entry for entry in page if first <= entry.version <= last)


def still_held(pages: Pages, account: Address, first: int, last: int) -> Iterator[Entry]:
    """The same, but it moves `first` on whenever the node's pruner overtakes it."""
    for lead in (2**attempt - 1 for attempt in itertools.count()):
        try:
            for entry in sent_by(pages, account, first, last):
                first = entry.version + 1
                yield entry
            return
        except Pruned as pruned:
            if not first <= pruned.oldest < last:
                raise
            first = min(pruned.oldest + 1 + lead, last)
