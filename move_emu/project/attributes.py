"""Gives a dependency's bytecode the notes that it has on a chain.

The compiler notes views, events, resource groups and error constants only in the package that it
was asked to build. The framework cannot run without them, so they are read from the sources that
the build keeps beside the bytecode.
"""

import functools
import re
from collections.abc import Callable
from pathlib import Path

from move_emu.engines.bytecode import Module, kept, metadata
from move_emu.project import constants
from move_emu.vm.program import FRAMEWORK

FindGroup = Callable[[str, str], str]
"""From a module's name, which may be empty, and a struct's, the struct's whole name."""

_PIECE = re.compile(
    r"""///(?!/)(?P<doc>[^\n]*) | /\*\*(?![*/])(?P<block>.*?)\*/ | //[^\n]* | /\*.*?\*/
    | "(?:[^"\\]|\\.)*" | \#\[(?P<attributes>[^\]]*)\]
    | \b(?=[mfsec])(?: module\s+(?:\w+\s*::\s*)?(?P<module>\w+)(?=\s*\{)
        | (?P<keyword>fun|struct|enum)\s+(?P<name>\w+)
        | const\s+(?P<constant>\w+)\s*:\s*\w+\s*=\s*
          (?P<value>(?:[\w\s()+*%<>&|^-]|/(?![/*]))*+(?=;))? )
    | (?P<end>[;}])""",
    re.VERBOSE | re.S,
)
_ATTRIBUTE = re.compile(r"(\w+)\s*(?:\(\s*(?:\w+\s*=\s*)?([^)]*?)\s*\))?")
_ON_FUNCTIONS = {"view": metadata.VIEW, "randomness": metadata.RANDOMNESS}
_ON_STRUCTS = {
    "resource_group": metadata.GROUP,
    "resource_group_member": metadata.GROUP_MEMBER,
    "event": metadata.EVENT,
}


@functools.lru_cache(1024)
def _declarations(source: str, module: str) -> list[tuple[re.Match[str], str, dict[str, str]]]:
    """Each function, struct and constant of `module`, with its comment and its attributes."""
    inside, comment, marks = False, list[str](), ""
    found = []
    for piece in _PIECE.finditer(source):
        kind = piece.lastgroup
        if kind in ("doc", "block"):
            comment.append(piece[kind].removesuffix("\r"))
        elif kind == "attributes":
            marks += "," + piece[kind]
        elif kind:
            if kind == "module":
                inside = piece[kind] == module
            elif inside and kind != "end":
                found.append((piece, "\n".join(comment).strip(), dict(_ATTRIBUTE.findall(marks))))
            comment, marks = [], ""
    return found


def _kept(
    marks: dict[str, str], kinds: dict[str, int], find_group: FindGroup
) -> metadata.Attributes:
    kept: metadata.Attributes = {}
    for name, kind in kinds.items():
        if (argument := marks.get(name)) is None:
            continue
        if kind == metadata.GROUP_MEMBER:
            argument = find_group(*["", *re.findall(r"\w+", argument)][-2:]) if argument else ""
        kept[kind] = (argument,) if argument else ()
    return kept


def notes_in(source: str, module: Module, find_group: FindGroup) -> metadata.Metadata:
    notes, written, comments = metadata.Metadata(), {}, {}
    for piece, comment, marks in _declarations(source, module.id[1]):
        if "test_only" in marks or "test" in marks:
            continue
        if constant := piece["constant"]:
            written[constant], comments[constant] = piece["value"] or "", comment
        elif marks:
            is_function = piece["keyword"] == "fun"
            kinds = _ON_FUNCTIONS if is_function else _ON_STRUCTS
            if kept := _kept(marks, kinds, find_group):
                (notes.functions if is_function else notes.structs)[piece["name"]] = kept
    # Of two with one value, the compiler mostly keeps the later in the alphabet.
    for name, code in sorted(constants.integers(written).items()):
        if name.startswith("E") and code < 2**64 and module.id != (FRAMEWORK, "error"):
            notes.errors[code] = metadata.ErrorConstant(name, comments[name])
    return notes


def _encoded_notes(module: Module, source: str, others: list[Module]) -> bytes:
    @functools.cache
    def find_group(home: str, name: str) -> str:
        named = (other for other in (module, *others) if other.id[1] == home)
        found = (m for m in (*named, module, *others) if name in m.structs)
        return next((f"{m.id[0].short}::{m.id[1]}::{name}" for m in found), name)

    notes = notes_in(source, module, find_group)
    return b"" if notes == metadata.Metadata() else metadata.encode(notes)


@functools.cache
def _version() -> bytes:
    return kept.checksum(Path(__file__).read_bytes() + Path(constants.__file__).read_bytes())


def restore(module: Module, source: str, others: list[Module]) -> Module:
    """`module`, with the notes that `source` gives it. Its resource groups are among `others`."""
    # Where a group is depends on the other modules, and few sources name one.
    read = [module, *others] if "resource_group_member" in source else [module]
    terms = _version() + b"".join(each.digest for each in read) + source.encode()
    folder = kept.folder()
    path = Path(folder, "notes", kept.checksum(terms).hex())
    entry = kept.read(path) if folder else None
    if entry is None:
        entry = (_encoded_notes(module, source, others),)
        if folder:
            kept.write(path, entry)
    [notes] = entry
    return module.with_notes(notes) if notes else module
