"""A failure in words: its stack with each frame's values, its cause, and undone events."""

from move_emu.display.reports import printable
from move_emu.traces.inquests import FailedFrame, Inquest, investigate
from move_emu.traces.items import Items
from move_emu.traces.labels import Labels
from move_emu.traces.model import Value
from move_emu.traces.spelling import Speller
from move_emu.vm import stack
from move_emu.vm.receipt import Result

_ROOM = 72
"""In characters, for one value."""
_WIDTH = 96


def _listed(heading: str, values: dict[str, Value], speller: Speller) -> list[str]:
    """Lines that never break inside a value."""
    lines: list[str] = []
    for name, value in values.items():
        text = f"{name} = {speller.value(value, _ROOM)}"
        if lines and len(lines[-1]) + len(text) < _WIDTH:
            lines[-1] += f", {text}"
        else:
            lines.append(f"{'' if lines else heading:<11}{text}")
    return lines


def _with_values(inquest: Inquest, speller: Speller) -> str:
    lines, owners = list[stack.Frame](), dict[int, FailedFrame]()
    for frame in inquest.frames:
        owners[len(lines)] = frame
        lines += frame.lines

    def values(place: int) -> list[str]:
        if not (frame := owners.get(place)):
            return []
        arguments = _listed("arguments:", frame.arguments, speller)
        return arguments + _listed("locals:", frame.locals, speller)

    parts = [stack.stack_text(lines, values), inquest.cause]
    if count := inquest.event_count:
        kept = len(inquest.events)
        some = f", the last {kept} of {count:,}" if count > kept else ""
        parts.append(f"Events undone{some}:")
        parts += (f"  {speller.value(event, _WIDTH)}" for event in inquest.events)
    return "\n".join(filter(None, parts))


def text(result: Result, speller: Speller, inquest: Inquest | None) -> str:
    """A source may be a stranger's, so its lines are made safe for a terminal."""
    found = _with_values(inquest, speller) if inquest else stack.stack_text(result.stack)
    return "\n".join(printable(line.expandtabs(4)) for line in found.split("\n"))


def failure_text(result: Result) -> str:
    """What `result.failure_text()` returns."""
    speller = Speller(Labels(result, Items(result)))
    return text(result, speller, investigate(result, speller))


def cause(result: Result) -> str:
    """That of its trace, without the work of making one."""
    inquest = investigate(result, Speller(Labels(result, Items(result))))
    return inquest.cause if inquest else ""
