"""What `#[expected_failure]` asks for, and whether a test's end is that."""

from typing import NamedTuple

from move_emu.engines.bytecode import ModuleId
from move_emu.errors import InputError
from move_emu.unit_tests.declarations import Tree, by_name
from move_emu.unit_tests.names import Scope, number
from move_emu.vm import statuses
from move_emu.vm.receipt import Stop

ABORTED, OUT_OF_GAS = "ABORTED", "OUT_OF_GAS"
_STATUSES = {
    "abort_code": ABORTED,
    "arithmetic_error": "ARITHMETIC_ERROR",
    "vector_error": "VECTOR_OPERATION_ERROR",
    "out_of_gas": OUT_OF_GAS,
    "major_status": "",
}


def describe(stop: Stop) -> str:
    place = f" in {stop.module[0].short}::{stop.module[1]}" if stop.module else ""
    if stop.status == ABORTED:
        return f"an abort with the code {stop.code} ({stop.code or 0:#x}){place}"
    minor = "" if stop.code is None else f" with the minor status {stop.code}"
    return f"{stop.status}{minor}{place}"


class Expectation(NamedTuple):
    stop: Stop | None = None
    """None for any failure. One that has no module may be in any."""

    def __str__(self) -> str:
        return describe(self.stop) if self.stop else "a failure"

    def is_met(self, stop: Stop) -> bool:
        return self.stop in (None, stop, stop._replace(module=None))


def _assigned(attributes: dict[str, Tree], name: str, *kinds: str) -> Tree:
    attribute = attributes[name]
    value: Tree = attribute.children[-1]
    if attribute.data != "assignment" or value.data not in kinds:
        raise InputError(f"in expected_failure, {name} is not given a {' or '.join(kinds)}.")
    return value


def _code(scope: Scope, attributes: dict[str, Tree], name: str) -> tuple[ModuleId | None, int]:
    """A constant also has a home."""
    value = _assigned(attributes, name, "number", "path")
    if value.data == "number":
        return None, number(value.children[0])
    return scope.constant(value.children)


def _status(value: int) -> str:
    for name, known in statuses.numbers().items():
        if known == value:
            return name
    raise InputError(f"in expected_failure, the VM has no major_status {value}.")


def read(scope: Scope, attribute: Tree) -> Expectation:
    given = by_name(attribute.children[1:]) if attribute.data == "group" else {}
    if not given:
        return Expectation()
    kinds = given.keys() & _STATUSES.keys()
    if len(kinds) != 1:
        raise InputError(f"expected_failure takes just one of {', '.join(_STATUSES)}.")
    [kind], home, code = kinds, None, None
    if kind == "abort_code":
        home, code = _code(scope, given, kind)
    elif "minor_status" in given and kind in ("vector_error", "major_status"):
        _, code = _code(scope, given, "minor_status")
    if "location" in given:
        home = scope.module(_assigned(given, "location", "path").children)
    elif kind != "abort_code":
        raise InputError(f"in expected_failure, {kind} needs a location.")
    status = _STATUSES[kind] or _status(_code(scope, given, kind)[1])
    return Expectation(Stop(status, code, home))
