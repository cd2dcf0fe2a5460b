"""Checks `expect` statements. Each check returns what it found instead, or None if it held."""

from move_emu.display import reports
from move_emu.errors import InputError, suggest
from move_emu.move.structs import VARIANT
from move_emu.scenario import syntax, values
from move_emu.scenario.scope import Scope, event_fields
from move_emu.scenario.source import Mistake, located
from move_emu.scenario.syntax import Name, Node
from move_emu.vm.events import Event
from move_emu.vm.receipt import Outcome

_STATUSES = {"success": "Success", "abort": "MoveAbort", "discard": "Discarded"}


def check_outcome(scope: Scope, expected: syntax.ExpectOutcome) -> str | None:
    outcome = scope.step.outcome
    holds = outcome.status != "Success"
    if expected.kind in _STATUSES:
        holds = outcome.status == _STATUSES[expected.kind]
    if expected.reason:
        holds &= _has_reason(scope, outcome, expected.kind, expected.reason)
    return None if holds else f"the outcome was {reports.outcome_text(outcome)}"


def _has_reason(scope: Scope, outcome: Outcome, kind: str, reason: Node) -> bool:
    if not isinstance(reason, Name) or reason.text in scope.variables:
        return bool(outcome.code == scope.evaluate(reason, values.plain))
    name, known = reason.text.split("::")[-1], scope.names.all_constants
    if name != reason.text:
        with located(reason.at):
            module, _ = scope.names.qualified_constant(reason.text)
        return (outcome.module, outcome.name) == (f"{module.address}::{module.name}", name)
    if kind == "abort" and name not in known:
        raise Mistake(reason.at, f"there is no constant {name}.{suggest(name, known)}")
    return outcome.name == name


def check_condition(scope: Scope, condition: Node) -> str | None:
    if not isinstance(condition, syntax.Comparison):
        return None if scope.evaluate(condition, values.truth) else "it is false"
    left, right = scope.evaluate(condition.left), scope.evaluate(condition.right)
    with located(condition.at):
        if values.compare(left, condition.operator, right):
            return None
    return f"{_show(scope, left)} {condition.operator} {_show(scope, right)} is false"


def _show(scope: Scope, value: object) -> str:
    return reports.shorten(reports.value_text(value, reports.address_names(scope.chain)), 200)


def _named(scope: Scope, name: Name, fields: tuple[syntax.Field, ...]) -> list[tuple[int, Event]]:
    """The events of this type, with their positions. A misspelt type or field is refused."""
    names, events = scope.names, list(enumerate(scope.receipt.events))
    if "::" in name.text or name.text in names.aliases or name.types:
        tag = names.tag(name)
        struct, home = tag.name, names.home(tag)
        modules = [home] if home else []
        events = [
            (i, e)
            for i, e in events
            if e.tag in (tag, tag._replace(arguments=tag.arguments or e.tag.arguments))
        ]
    else:
        struct = name.text
        modules = names.with_struct(struct) or list(scope.chain.program.modules())
        events = [(i, event) for i, event in events if event.name == struct]
    structs = {known for module in modules for known in module.structs}
    if struct not in structs:
        raise Mistake(name.at, f"there is no event {struct}.{suggest(struct, structs)}")
    known = {"account", "creation_number", "sequence_number"}
    for module in modules:
        if struct in module.structs:
            info = module.structs[struct]
            known.update(info.fields, *info.variants.values(), [VARIANT] if info.variants else [])
    for field in fields:
        if field.name not in known:
            hint = suggest(field.name, known)
            raise Mistake(field.at, f"{struct} has no field {field.name}.{hint}")
    return events


def check_event(scope: Scope, expected: syntax.ExpectEvent, matched: int) -> tuple[str | None, int]:
    """Events must come in the order expected. `matched`, also returned, is the last one met."""
    name = expected.event.text
    events = _named(scope, expected.event, expected.fields)
    wanted = [(field, scope.evaluate(field.value)) for field in expected.fields]
    differences = {position: _differences(scope, event, wanted) for position, event in events}
    matching = [position for position, found in differences.items() if not found]
    if expected.absent:
        return (f"it was event {matching[0] + 1} of the transaction" if matching else None), matched
    if later := [position for position in matching if position > matched]:
        return None, later[0]
    if matching:
        return f"no such {name} came after the event that the last expectation matched", matched
    if differences:
        nearest = min(differences.values(), key=len)
        return f"the nearest {name} has {', '.join(nearest)}", matched
    emitted = ", ".join(dict.fromkeys(event.name for event in scope.receipt.events))
    return f"there was no {name}" + (f", only {emitted}" if emitted else ""), matched


def _differences(
    scope: Scope, event: Event, wanted: list[tuple[syntax.Field, object]]
) -> list[str]:
    fields, found = event_fields(event), []
    for field, value in wanted:
        if field.name not in fields:
            found.append(f"no {field.name}")
            continue
        try:
            if not values.compare(fields[field.name], "==", value):
                found.append(f"{field.name}: {_show(scope, fields[field.name])}")
        except InputError as error:
            raise Mistake(field.value.at, f"field {field.name}: {error}") from None
    return found
