"""A trace for a terminal."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

from move_emu.display import columns, reports
from move_emu.errors import suggest
from move_emu.move.types import Integer
from move_emu.traces import folding
from move_emu.traces.changes import NOTHING, Balance, Change, Field
from move_emu.traces.folding import Gap, Row
from move_emu.traces.labels import short_function
from move_emu.traces.model import Call, Note, Omitted
from move_emu.traces.spelling import Speller
from move_emu.traces.subjects import Subject
from move_emu.traces.tree import MOST_ENTRIES

_T = TypeVar("_T")
_ROOMS = 200, 100, 72, 60
"""In characters, for one value: the most with which its row fits is taken, or else the least."""
_LISTED = 12
"""Of changes, balances and one item's fields, unless all are asked for."""
_GUIDES = 32
_NESTING = dict.fromkeys("([{<", 1) | dict.fromkeys(")]}>", -1)
_MARKS = re.compile(r'"(?:\\.|[^"\\])*"|, | → |[][(){}<>]')


def units(gas: int, scale: int) -> str:
    return f"{gas / scale:,.2f}"


def call_name(call: Call) -> str:
    types = reports.shorten(reports.short_types(call.type_arguments), 40)
    return short_function(call.function) + (f"<{types}>" if types else "")


def call_text(call: Call, speller: Speller, room: int, has_values: bool = True) -> str:
    """Bytecode with no map has no names for its parameters."""
    arguments = ", ".join(
        ("" if re.fullmatch(r"arg\d+", name) else f"{name}: ") + speller.value(value, room)
        for name, value in call.arguments.items()
    )
    text = f"{call_name(call)}({arguments})" if has_values else call_name(call)
    results = ", ".join(speller.value(value, room) for value in call.results)
    if call.failed:
        return f"{text} ✗"
    if len(call.results) > 1:
        return f"{text} → ({results})"
    return f"{text} → {results}" if results else text


def note_text(note: Note, speller: Speller, room: int) -> str:
    if note.kind == "print":
        return f"print {reports.shorten(' '.join(note.text.split()), 4 * room)}"
    if not note.key:
        return f"emit {speller.value(note.value, 3 * room)}" if note.value else ""
    text = f"{note.kind} {speller.item(note.key, note.table_key)}"
    if note.kind == "write":
        return text
    if not note.value:
        return f"{text}: absent"
    shown = speller.value(note.value, room)
    is_named = note.key.kind != "table" and shown.startswith(f"{note.value.type.name} {{")
    return f"{text}: {shown.removeprefix(f'{note.value.type.name} ') if is_named else shown}"


def omitted_text(omitted: Omitted) -> str:
    numbers = {"call": omitted.calls, "note": omitted.notes}
    counts = [reports.counted(number, noun) for noun, number in numbers.items() if number]
    return f"… {' and '.join(counts)} left out: a trace keeps its first {MOST_ENTRIES:,}"


def _gap(gap: Gap) -> tuple[int, str]:
    calls = [entry for entry in gap.entries if isinstance(entry, Call)]
    names = list(dict.fromkeys(short_function(call.function) for call in calls))
    listed = ", ".join(names if len(names) <= 3 else [*names[:3], "others"])
    text = f"… {len(gap.entries):,} more" + (f", with calls of {listed}" if calls else "")
    return sum(call.gas for call in calls), text


def _row(row: Row, trace: Subject, room: int) -> tuple[int | None, str]:
    entry, speller = row.entry, trace._speller
    if isinstance(entry, Call):
        text = call_text(entry, speller, room, trace.result.program.is_compiled)
        return entry.gas, f"{text} [+]" if row.is_folded else text
    if isinstance(entry, Note):
        undone = entry.kind == "event" and trace.result.failure
        return row.gas, note_text(entry, speller, room) + (" (undone)" if undone else "")
    gas, text = _gap(entry) if isinstance(entry, Gap) else (entry.gas, omitted_text(entry))
    return gas or None, text


def _breaks(text: str) -> Iterator[tuple[int, int]]:
    """Each place where a line may end, and how deep in brackets that is."""
    depth = 0
    for found in _MARKS.finditer(text):
        depth += _NESTING.get(found[0], 0)
        if found[0] == ", ":
            yield found.start() + 1, depth
        elif found[0] == " → ":
            yield found.start(), depth
        elif found[0] == "(" and depth == 1 and text[found.start() - 1] != " ":
            yield found.end(), depth


def _wrapped(text: str, width: int) -> list[str]:
    """Broken between the outermost values that it can be, so that a struct stays on one line."""
    text, lines, start = reports.printable(text), [], 0
    breaks = list(_breaks(text))
    while len(text) - start > width and (later := [each for each in breaks if each[0] > start + 1]):
        fitting = [each for each in later if width // 3 <= each[0] - start <= width]
        end, _ = min(fitting or later[:1], key=lambda each: (each[1], -each[0]))
        lines.append(text[start:end].strip())
        start = end
    return [*lines, text[start:].strip()]


def _tree(trace: Subject, rows: Sequence[Row], width: int) -> Iterator[str]:
    scale = trace.result.gas.scale
    margin = max(len(units(trace._tree.gas, scale)), 3)
    yield f"{'gas':>{margin}}  call"
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        lasts = row.lasts[-_GUIDES:]
        guides = "".join("   " if last else "│  " for last in lasts)
        first = guides[:-3] + ("└─ " if lasts[-1] else "├─ ") if lasts else ""
        free = max(width - margin - 2 - len(guides), 48)
        for room in _ROOMS:
            gas, text = _row(row, trace, room)
            if len(text) <= free:
                break
        head, *rest = [reports.printable(text)] if len(text) <= free else _wrapped(text, free - 4)
        yield f"{'' if gas is None else units(gas, scale):>{margin}}  {first}{head}"
        has_rows_below = following and len(following.lasts) > len(row.lasts)
        yield from (f"{'':{margin}}  {guides}{'│' if has_rows_below else ' '}   {r}" for r in rest)


def gas_text(trace: Subject) -> str:
    result = trace.result
    parts = (f"{name} {units(gas, result.gas.scale)}" for name, gas in trace.parts.items() if gas)
    total = reports.counted(result.gas_used, "gas unit")
    return " = ".join(filter(None, [total, " + ".join(parts)]))


def _field(field: Field, speller: Speller, room: int) -> str:
    before, after = (
        "(none)" if side is NOTHING else speller.data(field.type, side, room)
        for side in (field.before, field.after)
    )
    text = f"{field.path}: {before} → {after}" if field.path else f"{before} → {after}"
    is_number = isinstance(field.type, Integer) and NOTHING not in (field.before, field.after)
    return f"{text} ({field.after - field.before:+})" if is_number else text


def _cut(
    listed: Sequence[_T], most: int | None, noun: str, spell: Callable[[_T], str]
) -> list[str]:
    if most is None or len(listed) <= most + 1:
        return list(map(spell, listed))
    return [*map(spell, listed[:most]), f"… {len(listed) - most:,} more {noun}"]


def _change(change: Change, trace: Subject, most: int | None, width: int) -> str:
    speller, scale = trace._speller, trace.result.gas.scale
    costs = [f"IO {units(change.io_gas, scale)} gas"] if change.io_gas else []
    octas = {"fee": change.fee, "refund": change.refund}
    costs += [f"{name} {amount:,} octas" for name, amount in octas.items() if amount]
    heading = f"{change.op} {speller.item(change.key, change.table_key)}"
    room = 2 * width if most else 20 * width
    lines = _cut(change.fields, most, "fields", lambda field: _field(field, speller, room // 3))
    if change.op != "modify" and (whole := change.after or change.before):
        lines = [speller.value(whole, room)]
    elif change.key.kind != "module":
        lines = lines or ["written with the same value"]
    lines = ["\n    ".join(_wrapped(line, width - 6)) for line in lines]
    return "\n  ".join([f"{heading}  [{', '.join(costs)}]" if costs else heading, *lines])


def _balance(balance: Balance, speller: Speller) -> list[str]:
    symbol, decimals = speller.labels.asset(balance.asset)
    amounts = balance.before, balance.after, abs(balance.change)
    before, after, change = (
        reports.decimal(Decimal(f"{amount}e-{decimals or 0}"), grouped=True) for amount in amounts
    )
    unit = f"{symbol} subunits" if decimals is None else symbol
    sign = "+" if balance.change > 0 else "-"
    return [speller.labels.address(balance.owner), sign + change, unit, f"{before} → {after}"]


def changes_text(trace: Subject, most: int | None, width: int) -> list[str]:
    """A section for the items, and one for the balances."""
    changed = _cut(trace.changes, most, "items", lambda each: _change(each, trace, most, width))
    rows = [_balance(balance, trace._speller) for balance in trace.balances]
    held = columns.align(rows[0], rows[1:], {1}).split("\n") if rows else []
    sections = {"Changes": changed, "Balances": _cut(held, most, "balances", str)}
    return [
        "\n".join([title, textwrap.indent("\n".join(lines), "  ")])
        for title, lines in sections.items()
        if lines
    ]


def _missing(trace: Subject) -> list[str]:
    if not (wanted := trace._tree.function) or trace.calls:
        return []
    names = {"::".join(name.split("::")[-1 - wanted.count("::") :]) for name in trace._tree.seen}
    return [reports.printable(f"It made no call of {wanted}.{suggest(wanted, names)}")]


def render(trace: Subject, lines: int | None, width: int) -> str:
    rows = folding.rows(trace._tree.root, lines)
    tree = [*_tree(trace, rows, width)] if rows else _missing(trace)
    if any(row.is_folded or isinstance(row.entry, Gap) for row in rows):
        tree.append("Some calls are folded. For all, add --trace-all, or call text(lines=None).")
    tree.append(f"{reports.printable(reports.verdict_text(trace.result))}: {gas_text(trace)}")
    if sum(trace.parts.values()) != trace.result.gas.total:
        tree.append("Run again on a copy of what it read, it went another way than at first.")
    if caveat := trace.result.caveat:
        tree.append(reports.printable(f"Not exact: {caveat}."))
    sections = ["\n".join(tree), trace.failure_text, *changes_text(trace, lines and _LISTED, width)]
    return "\n\n".join(filter(None, sections))
