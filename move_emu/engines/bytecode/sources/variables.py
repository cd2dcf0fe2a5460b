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
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.engines.bytecode.sources.lines import Origin, edges
from move_emu.engines.bytecode.sources.maps import FunctionMap, Span

_ENTRY = -1
"""Stands for the offset of the store that gives a parameter its argument."""
_USES = "CopyLoc", "MoveLoc", "ImmBorrowLoc", "MutBorrowLoc"
_ASSIGNED = re.compile(rb"(?:\blet\s|[;{])\s*(\w+)\s*(?::[^=;]+)?=\s*\Z")
_END = re.compile(rb"\s*;")
_LOOK_BACK = 200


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


def _webs(function: FunctionDefinition) -> dict[int, list[set[int]]]:
    """By local, its stores in groups. Those that reach the same use are of one variable."""
    code, following = function.code, collections.defaultdict(list, {_ENTRY: [0]})
    for start, end in edges(code):
        following[start].append(end)
    entries = [(_ENTRY, local) for local in range(len(function.handle.parameters))]
    found: dict[int, list[tuple[set[int], set[int]]]] = collections.defaultdict(list)
    for store, local in (*entries, *_stores(code)):
        reached, pending = set[int](), following[store].copy()
        while pending:
            offset = pending.pop()
            if offset not in reached and code[offset][:2] != ("StLoc", local):
                reached.add(offset)
                pending += following[offset]
        stores, uses = {store}, {n for n in reached if code[n][0] in _USES and code[n][1] == local}
        for other in [web for web in found[local] if web[1] & uses]:
            found[local].remove(other)
            stores, uses = stores | other[0], uses | other[1]
        found[local].append((stores, uses))
    return {local: [stores for stores, _ in webs] for local, webs in found.items()}


class _Reader:
    """Looks in the source for what a store assigns."""

    def __init__(self, function: FunctionDefinition, mapped: FunctionMap, file: SourceFile) -> None:
        self._code, self._file = function.code, file
        self._spans, span = list[Span](), mapped.definition
        for offset in range(len(function.code)):
            self._spans.append(span := mapped.code.get(offset, span))

    def direct(self, store: int) -> str:
        """The name in `name = value;`, if the instruction before has computed that value."""
        file, (home, start, end) = self._file, self._spans[store - 1]
        is_computed = self._code[store - 1][0] not in ("StLoc", *_USES)
        if not (is_computed and home == file.hash and _END.match(file.bare, end)):
            return ""
        found = _ASSIGNED.search(file.bare, max(start - _LOOK_BACK, 0), start)
        return found[1].decode() if found else ""

    def assigns(self, store: int, name: str) -> bool:
        """Whether its statement gives a new value to the variable `name`."""
        file, (home, start, end) = self._file, self._spans[store]
        statement = file.bare[file.bare.rfind(b";", 0, start) + 1 : end]
        word = re.escape(name.encode())
        target = rb"(?<![\w.*])%b\s*(?:[-+*/%%&|^]?=(?!=)|(?:,[\w\s,]*)?\)\s*=(?!=))" % word
        return home == file.hash and bool(re.search(target, statement))


def named(
    function: FunctionDefinition,
    mapped: FunctionMap,
    file: SourceFile | None,
    origins: Sequence[Origin],
    body: range,
) -> Variables:
    """The variables of inline functions are declared outside `body`, and get no name."""
    home = mapped.definition.file
    own = (name * (at.file == home and at.start in body) for name, at in mapped.locals)
    declared = [name * name.isidentifier() for name in (*mapped.parameters, *own)]
    reader, stores = file and _Reader(function, mapped, file), dict[int, tuple[int, str]]()

    def position(store: int) -> tuple[int, int]:
        return (origins[store].own.first if origins and store != _ENTRY else 0), store

    for local, webs in _webs(function).items():
        latest = declared[local] if local < len(declared) else ""
        for number, web in enumerate(sorted(webs, key=lambda web: min(map(position, web)))):
            name = "" if number else latest
            if reader and not name and _ENTRY not in web:
                is_again = latest and any(reader.assigns(store, latest) for store in web)
                name = max(map(reader.direct, web)) or (latest if is_again else "")
            latest = name or latest
            stores |= {store: (local, name) for store in web if store != _ENTRY}
    return Variables(declared[: len(mapped.parameters)], stores)
