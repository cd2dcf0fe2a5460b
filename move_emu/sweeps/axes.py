"""Reads `NAME=VALUES`: one axis of a grid."""

import re
from collections.abc import Iterable, Iterator

from move_emu.errors import InputError

MAX_POINTS = 100_000

Axes = dict[str, list[str]]

_PIECE = re.compile(r'"(?:[^"\\]|\\.)*+"|[(\[<]|[)\]>]|,')
_WHOLE = r"\s*([0-9](?:_?[0-9]){0,77})\s*"
_RANGE = re.compile(rf"{_WHOLE}\.\.{_WHOLE}(?::{_WHOLE})?")
_QUANTITY = re.compile(r"([0-9][0-9_.]*)(?: +([^\W\d][\w:]*))?")
_THOUSANDS = re.compile(r"(?<![\w.])[0-9]+,0[0-9]+")


def _split(text: str) -> Iterator[str]:
    """At the commas outside strings and brackets."""
    start = depth = 0
    for piece in _PIECE.finditer(text):
        if piece[0] == "," and depth <= 0:
            yield text[start : piece.start()].strip()
            start = piece.end()
        depth += (piece[0] in "([<") - (piece[0] in ")]>")
    yield text[start:].strip()


def _expand(value: str) -> Iterable[str]:
    if not value:
        raise InputError("a value is missing. Write NAME=VALUE,VALUE,...")
    found = _RANGE.fullmatch(value)
    if not found:
        if re.match(r"[0-9][0-9_.]*\s*\.\.", value):
            raise InputError(
                "a range is of whole numbers, and reads FIRST..LAST or FIRST..LAST:STEP."
            )
        return [value]
    first, last, step = (int(number or 1) for number in found.groups())
    if first > last or not step:
        raise InputError("a range goes upward, in steps of 1 or more.")
    if (last - first) // step >= MAX_POINTS:
        raise InputError(f"a sweep may have at most {MAX_POINTS:,} points.")
    return map(str, range(first, last + 1, step))


def _check_units(values: list[str]) -> None:
    """In `1,2,5 APT` the unit belongs to the last value alone, which is seldom what is meant."""
    found = [match for match in map(_QUANTITY.fullmatch, values) if match]
    units = [match[2] for match in found if match[2]]
    bare = [match[1] for match in found if not match[2] and match[1].strip("0._")]
    if units and bare:
        raise InputError(f"{bare[0]} has no unit. Each value needs one: {bare[0]} {units[0]}.")


def parse(given: Iterable[str]) -> Axes:
    axes: Axes = {}
    points = 1
    for text in given:
        name, equals, listed = (part.strip() for part in text.partition("="))
        try:
            if not (name and equals):
                raise InputError("write NAME=VALUE,VALUE,... with commas between the values.")
            if name in axes:
                raise InputError(f"{name} is varied twice. List all its values in one place.")
            if grouped := _THOUSANDS.search(listed):
                raise InputError(f"commas separate values, so {grouped[0]} is two. Write 1_000.")
            axes[name] = list(dict.fromkeys(v for part in _split(listed) for v in _expand(part)))
            _check_units(axes[name])
            points *= len(axes[name])
            if points > MAX_POINTS:
                raise InputError(f"a sweep may have at most {MAX_POINTS:,} points.")
        except InputError as error:
            raise InputError(f"--vary {text}: {error}") from None
    if not axes:
        raise InputError("there is nothing to vary. Give --vary NAME=VALUE,VALUE,...")
    return axes
