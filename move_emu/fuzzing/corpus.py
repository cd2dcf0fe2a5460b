"""The sequences that are worth going on from: for each feat, the one that did it best."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.fuzzing.calls import WAIT, Call, Calls
from move_emu.move.address import Address, parse_hex
from move_emu.move.grammar import parse_tag

FORMAT = 1

_OfCode = Literal["branch", "variety", "near"]
_OfState = Literal["peak", "value", "shape", "state"]
_OfOutcome = Literal["gas", "cheap", "attempt", "fault", "runaway", "broken"]
Kind = _OfCode | _OfState | _OfOutcome


class Feat(NamedTuple):
    """Something that a step can do. It is plain data, the same in every process.

    | Kind | Subject | Detail | Better is |
    |---|---|---|---|
    | `branch` | A way through a branch | About how often it was taken | |
    | `variety` | The module of a call | | More branches in the whole sequence |
    | `near` | A comparison | Its result | Sides that are closer |
    | `peak` | A stored field, or an item's size | -1 or none | A smaller value, or a larger |
    | `value` | A stored field | A small value | |
    | `shape` | A stored type | How its fields stand to each other | |
    | `state` | The same | All its small numbers together | |
    | `gas` | An entry function that succeeds | | More gas |
    | `cheap` | The same | | |
    | `attempt` | An entry function that fails | | More branches taken |
    | `fault` | A failure that is no abort | | Fewer calls |
    | `runaway` | An entry function that meets a limit | | |
    | `broken` | An invariant | | Fewer calls |

    Where two sequences do equally well, the shorter is better.
    """

    kind: Kind
    subject: str
    detail: int | None = None


class Record(NamedTuple):
    score: int
    calls: Calls
    """All but the last succeed."""

    def is_beaten_by(self, score: int, length: int) -> bool:
        return score > self.score or (score == self.score and length < len(self.calls))


Corpus = dict[Feat, Record]


def merge(corpus: Corpus, records: Mapping[Feat, Record]) -> None:
    for feat, new in records.items():
        if feat not in corpus or corpus[feat].is_beaten_by(new.score, len(new.calls)):
            corpus[feat] = new


def sequences(records: Iterable[Record]) -> list[Calls]:
    """Each once, and in an order in which neighbours begin alike."""
    return sorted(dict.fromkeys(record.calls for record in records), key=_order)


def _order(calls: Calls) -> list[tuple[Any, ...]]:
    return [(call.name, call.senders, call.arguments) for call in calls]


def _call_json(call: Call) -> list[Any]:
    arguments, objects = (["0x" + each.hex() for each in listed] for listed in call[2:])
    return [str(call.function), call.senders, arguments, objects]


def save(path: Path, saved: Iterable[Calls]) -> None:
    """One sequence to a line. What each achieves is found again by running it."""
    with files.write_atomically(path) as file:
        print(json.dumps({"kind": "corpus", "format": FORMAT}), file=file)
        for calls in saved:
            print(json.dumps(list(map(_call_json, calls)), separators=(",", ":")), file=file)


def _read_call(listed: Any) -> Call:
    function, senders, arguments, objects = listed
    if not all(isinstance(each, str) for each in (function, *senders)):
        raise TypeError
    tag = parse_tag(function, {}) if senders else WAIT
    addresses = tuple(map(Address.parse, objects))
    return Call(tag, tuple(senders), tuple(map(parse_hex, arguments)), addresses)


def load(path: Path) -> Iterator[Calls]:
    lines = (
        (n, files.parse_json(text, path, n)) for n, text in files.read_lines(path) if text.strip()
    )
    _, header = next(lines, (1, None))
    advice = "Delete the file, or run with --fresh."
    if not isinstance(header, dict) or header.get("kind") != "corpus":
        raise InputError(f"{path} is not a fuzzer's corpus. {advice}")
    files.check_format(header.get("format"), FORMAT, str(path))
    for number, listed in lines:
        try:
            yield tuple(map(_read_call, listed))
        except (TypeError, ValueError):
            raise InputError(f"{path}:{number}: this is not a list of calls. {advice}") from None
