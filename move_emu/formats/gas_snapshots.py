"""The file of gas snapshots, and how a test's gas compares with what it holds."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, Self

import attrs

from move_emu.errors import InputError
from move_emu.formats import files

FORMAT = 1


class Usage(NamedTuple):
    """Of one function, in one test."""

    calls: int
    gas: int

    def __str__(self) -> str:
        return f"{self.gas:,} gas units in {self.calls:,} {'call' if self.calls == 1 else 'calls'}"


Entry = dict[str, Usage]
"""By function."""
Snapshots = dict[str, dict[str, Entry]]
"""By network, then test."""


@attrs.frozen
class Tolerance:
    amount: Fraction
    percent: bool

    @classmethod
    def parse(cls, text: str) -> Self:
        found = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,18})?)\s*(%?)", text.strip())
        if not found:
            raise InputError(f"{text!r} is not a tolerance: write gas units (5) or percent (2.5%).")
        amount, percent_sign = found.groups()
        return cls(Fraction(amount), bool(percent_sign))

    def around(self, saved: Usage) -> Fraction:
        return self.amount * (Fraction(saved.gas, 100) if self.percent else saved.calls)


def rises(saved: Entry, now: Entry, tolerance: Tolerance) -> Iterator[str]:
    for function, usage in now.items():
        if function not in saved:
            yield f"{function}: {usage}, and none in the snapshot"
        elif usage.gas - saved[function].gas > tolerance.around(saved[function]):
            yield _change(function, saved[function], usage)


def falls(saved: Entry, now: Entry, tolerance: Tolerance) -> Iterator[str]:
    for function, before in saved.items():
        usage = now.get(function, Usage(0, 0))
        if before.gas - usage.gas > tolerance.around(before):
            yield _change(function, before, usage)


def _change(function: str, before: Usage, now: Usage) -> str:
    step = now.gas - before.gas
    share = f", {step / before.gas:+.1%}" if before.gas else ""
    return f"{function}: {now}, was {before} ({step:+,}{share})"


def read(path: Path) -> Snapshots:
    data = files.read_json(path)
    if not isinstance(data, dict) or "format" not in data:
        raise InputError(f'{path}: not a file of gas snapshots: it has no "format".')
    files.check_format(data.get("format"), FORMAT, str(path))
    return {
        network: {
            test: {
                function: _usage(usage, f"{path}: {test}: {function}")
                for function, usage in _items(entry, f"{path}: {test}")
            }
            for test, entry in _items(tests, f"{path}: {network}")
        }
        for network, tests in _items(data.get("networks"), f'{path}: "networks"')
    }


def _items(value: object, place: str) -> list[tuple[str, Any]]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be a JSON object.")
    return list(value.items())


def _usage(value: object, place: str) -> Usage:
    match value:
        case {"calls": int(calls), "gas": int(gas)} if calls > 0 and gas >= 0:
            return Usage(calls, gas)
    raise InputError(f'{place} must have whole numbers for "calls" and "gas".')


def update(
    path: Path, saved: Snapshots, measured: Iterable[tuple[str, str, Entry]], gone: Collection[str]
) -> str:
    """Write `saved`, with each network's and test's new entry. Returns a line that sums it up."""
    changed = 0
    for network, test, entry in measured:
        tests = saved.setdefault(network, {})
        changed += tests.get(test, {}) != entry
        tests[test] = entry
    kept = {
        network: {test: entry for test, entry in tests.items() if entry and test not in gone}
        for network, tests in saved.items()
    }
    write(path, kept)
    total = sum(map(len, kept.values()))
    return f"Tests in {path.name}: {total} ({changed} new or changed, {len(gone)} gone)."


def write(path: Path, snapshots: Snapshots) -> None:
    """Sorted, so that the file does not depend on the order in which tests ran."""
    networks = {
        network: {
            test: {function: usage._asdict() for function, usage in entry.items()}
            for test, entry in tests.items()
        }
        for network, tests in snapshots.items()
        if tests
    }
    files.make_folder(path.parent)
    with files.write_atomically(path) as file:
        json.dump({"format": FORMAT, "networks": networks}, file, indent=2, sort_keys=True)
        file.write("\n")
