"""A trace as a part of the profile's page. Its script writes every text as text."""

import functools
import json
import string
from html import escape
from importlib import resources
from typing import Any

from move_emu.display import reports
from move_emu.display.tracing import WIDTH
from move_emu.engines.bytecode import SourceFile
from move_emu.traces import text
from move_emu.traces.building import trace
from move_emu.traces.model import Call, Note, Omitted, Value
from move_emu.traces.stepping import MOST_STEPS, Step, Stepper
from move_emu.traces.subjects import Subject
from move_emu.traces.tree import MOST_ENTRIES, Tree
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.stack import short_path

_ROW, _PANEL = 40, 1200
"""In characters, the room for one value."""
_LISTED = 200


def asset(name: str) -> str:
    return (resources.files("move_emu.traces") / name).read_text("utf-8")


class _Data:
    """Flat lists, in which rows, files and texts are named by their indexes."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._speller = subject, subject._speller
        self.texts: dict[str, int] = {}
        self.files: dict[SourceFile, int] = {}
        self._spell = functools.cache(functools.partial(self._speller.value, room=_PANEL))
        entries = list(subject._tree.root.walk())
        self._indexes = {id(entry): index for index, entry in enumerate(entries)}
        self.rows = list(map(self._row, entries))

    def indexes(self, call: Call) -> list[int]:
        return [self._indexes[id(entry)] for entry in call.entries]

    def _text(self, shown: str) -> int:
        return self.texts.setdefault(shown, len(self.texts))

    def _values(self, values: dict[str, Value]) -> list[tuple[int, int]]:
        return [(self._text(name), self._text(self._spell(v))) for name, v in values.items()]

    def _row(self, entry: Call | Note | Omitted) -> dict[str, Any]:
        result, speller = self._subject.result, self._speller
        if isinstance(entry, Omitted):
            return {"kind": "omitted", "text": text.omitted_text(entry)}
        if isinstance(entry, Note):
            values = self._values({"value": entry.value} if entry.value else {})
            shown = text.note_text(entry, speller, _ROW)
            return {"kind": entry.kind, "text": reports.printable(shown), "values": values}
        results = {f"result {n}": value for n, value in enumerate(entry.results, 1)}
        results = {"result": entry.results[0]} if len(results) == 1 else results
        return {
            "kind": "failed" if entry.failed else "call",
            "text": text.call_text(entry, speller, _ROW, result.program.is_compiled),
            "name": text.call_name(entry),
            "gas": text.units(entry.gas, result.gas.scale),
            "isOwn": not entry.function.startswith("0x1::"),
            "values": self._values(entry.arguments | results),
            "children": self.indexes(entry),
        }

    def step(self, step: Step) -> list[Any]:
        file = self.files.setdefault(step.file, len(self.files))
        return [self._indexes[id(step.call)], file, step.line, self._values(step.variables)]


def render(result: Receipt | ViewResult) -> str:
    """The section's HTML. It needs `page.js` and `page.css`."""
    steps, note = list[Step](), ""
    if result.program.is_compiled:
        result.repeat(stepper := Stepper(result.program, Tree(result, None)))
        subject, steps = Subject(result, stepper.tree), stepper.steps
        if stepper.is_cut or stepper.tree.is_full:
            limits = f"{MOST_ENTRIES:,} calls and notes, and {MOST_STEPS:,} lines"
            note = f"It ran for longer than a page holds, which is at most {limits}."
    else:
        subject = trace(result, None)
    data = _Data(subject)
    stepped = list(map(data.step, steps))
    document = {
        "roots": data.indexes(subject._tree.root),
        "rows": data.rows,
        "steps": stepped,
        "files": [{"path": short_path(file.path), "lines": file.lines} for file in data.files],
        "texts": list(data.texts),
    }
    changes = text.changes_text(subject, _LISTED, WIDTH)
    return string.Template(asset("page.html")).substitute(
        note=escape(note),
        failure=escape(subject.failure_text),
        changes=escape("\n\n".join(changes)),
        data=json.dumps(document, separators=(",", ":")).replace("<", "\\u003c"),
    )
