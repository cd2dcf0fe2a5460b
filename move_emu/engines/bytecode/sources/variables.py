"""Says which variable of the source each local holds, as a function runs.

A map gives each local one name. But the compiler uses a local again once its variable is dead, for
another variable or for a temporary, and the name is then wrong. So each store gets its own name.
"""

import collections
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.sources.lines import Origin, edges
from move_emu.engines.bytecode.sources.maps import FunctionMap

_ENTRY = -1
"""Stands for the offset of the store that gives a parameter its argument."""
_USES = "CopyLoc", "MoveLoc", "ImmBorrowLoc", "MutBorrowLoc"
_OF_FOR_LOOPS = "__update_iter_flag", "__upper_bound_value"
"""Variables that the compiler adds, and that are in no source."""
_ASSIGNMENT = re.compile(
    rb"(?<=[;{}])\s*(?:let\b\s*)?(\w+|\([\w\s,]*\))\s*(?::[^=;]+)?=(?![=>])\s*"
)
_PUNCTUATION = re.compile(rb"[;{}]")


class Variables(NamedTuple):
    parameters: Sequence[str]
    stores: dict[int, tuple[int, str]]
    """By offset: the local, and the name that it has from then on. A temporary's is empty."""


def _stores(code: Sequence[Instruction]) -> Iterator[tuple[int, int]]:
    return ((offset, local) for offset, (name, local, _) in enumerate(code) if name == "StLoc")


def unnamed(function: FunctionDefinition, parameters: Sequence[str]) -> Variables:
    """For code with no map."""
    count = len(function.handle.parameters)
    stores = {offset: (local, f"local{local}") for offset, local in _stores(function.code)}
    return Variables(parameters or [f"arg{number}" for number in range(count)], stores)


class _Web(NamedTuple):
    """Stores to one local that reach the same uses, and so are of one variable. By offset."""

    stores: set[int]
    uses: set[int]


def _webs(function: FunctionDefinition) -> dict[int, list[_Web]]:
    """By local."""
    code, following = function.code, collections.defaultdict(list, {_ENTRY: [0]})
    for start, end in edges(code):
        following[start].append(end)
    entries = [(_ENTRY, local) for local in range(len(function.handle.parameters))]
    found: dict[int, list[_Web]] = collections.defaultdict(list)
    for store, local in (*entries, *_stores(code)):
        reached, pending = set[int](), following[store].copy()
        while pending:
            offset = pending.pop()
            if offset not in reached and code[offset][:2] != ("StLoc", local):
                reached.add(offset)
                pending += following[offset]
        web = _Web({store}, {n for n in reached if code[n][0] in _USES and code[n][1] == local})
        for other in [each for each in found[local] if each.uses & web.uses]:
            found[local].remove(other)
            web = _Web(web.stores | other.stores, web.uses | other.uses)
        found[local].append(web)
    return found


def _end_of_statement(text: bytes, start: int) -> int:
    depth = 0
    for found in _PUNCTUATION.finditer(text, start):
        depth += (found[0] == b"{") - (found[0] == b"}")
        if depth < 0 or (found[0] == b";" and not depth):
            return found.start()
    return len(text)


class _Assignment(NamedTuple):
    names: list[str]
    value: range
    """The text after its `=`."""


class _Reader:
    """Looks in the source for what a web's stores assign."""

    def __init__(
        self,
        function: FunctionDefinition,
        mapped: FunctionMap,
        origins: Sequence[Origin],
        body: range,
    ) -> None:
        self._code, self._origins = function.code, origins
        self._file = file = origins[0].own.file
        self._assignments = [
            _Assignment(
                re.findall(r"\w+", found[1].decode()),
                range(found.end(), _end_of_statement(file.bare, found.end())),
            )
            for found in _ASSIGNMENT.finditer(file.bare, body.start, body.stop)
        ]
        self._spans, span = list[range](), mapped.definition
        """By offset. Inlined code is put on the line that called it, if that is known."""
        for offset, ((_, first, last), is_inlined, _) in enumerate(origins):
            span = mapped.code.get(offset, span)
            if not is_inlined:
                self._spans.append(range(span.start, span.end))
            else:
                call = file.bare.rfind(b"(", file.start_of(first), file.start_of(first + 1))
                self._spans.append(range(call, call) if first == last else range(0))

    def _assigned(self, store: int, uses: set[int]) -> str:
        """The name in the outermost `name = value;` that holds the store, and that it outlives."""
        source = store - 1
        while self._code[source][0] in ("StLoc", "Pop"):
            source -= 1
        span, last_use = self._spans[source], max((self._spans[n].start for n in uses), default=0)
        for names, value in self._assignments:
            if span.start not in value or last_use < value.stop:
                continue
            # A call leaves its last result on top, so that is stored first.
            is_whole = span == value and self._code[source][0].startswith("Call")
            if store - source <= len(names) and (is_whole or len(names) == 1):
                return names[source - store]
        return ""

    def assigned(self, web: _Web) -> str:
        return max(self._assigned(store, web.uses) for store in web.stores)

    def assigns(self, web: _Web, name: str) -> bool:
        """Whether the lines of a store give a value to `name`, alone or in a tuple."""
        pattern = rb"(?<![\w.*])%b\s*(?:[-+*/%%&|^]|(?:,[\w\s,]*)?\)\s*|:[^=;,]+)?=(?![=>])"
        assignment, file = re.compile(pattern % re.escape(name.encode())), self._file
        spans = (self._origins[max(store - 1, 0)].own for store in web.stores)
        ranges = ((file.start_of(first), file.start_of(last + 1)) for _, first, last in spans)
        return any(assignment.search(file.bare, *each) for each in ranges)


def named(
    function: FunctionDefinition, mapped: FunctionMap, origins: Sequence[Origin], body: range
) -> Variables:
    """A name in the map is that of its local's first variable, which may be an inline function's.

    Those get no name. Without a source there are no `origins`, and nor do later variables.
    """
    reader = _Reader(function, mapped, origins, body) if origins else None
    home, stores = mapped.definition.file, dict[int, tuple[int, str]]()
    listed = [(name, True) for name in mapped.parameters]
    listed += [(name, at.file == home and at.start in body) for name, at in mapped.locals]

    def order(web: _Web) -> tuple[int, int]:
        return min((origins[n].own.first if origins and n != _ENTRY else 0, n) for n in web.stores)

    for local, webs in _webs(function).items():
        latest, is_own = listed[local] if local < len(listed) else ("", False)
        if not latest.isidentifier() or latest in _OF_FOR_LOOPS:
            latest = ""  # A temporary's is such as `$t9`.
        for number, web in enumerate(sorted(webs, key=order)):
            name = latest if is_own and not number else ""
            if reader and not name and _ENTRY not in web.stores:
                is_again = latest and reader.assigns(web, latest)
                name = reader.assigned(web) or (latest if is_again else "")
            latest = name or latest
            stores |= dict.fromkeys(web.stores - {_ENTRY}, (local, name))
    return Variables(mapped.parameters, stores)
