"""Receipts, events and values as people read them, and as JSON."""

import collections
import json
import re
import textwrap
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import attrs

from move_emu.chain import Chain
from move_emu.gas.meter import Gas
from move_emu.move.address import Address
from move_emu.move.structs import VARIANT, SpelledOption
from move_emu.move.tags import TypeTag
from move_emu.vm.events import Event
from move_emu.vm.invocation import CallReceipt
from move_emu.vm.program import FRAMEWORK, Program
from move_emu.vm.receipt import Outcome, Receipt, Result, ViewResult
from move_emu.vm.stack import Frame

APT_DECIMALS = 8
WIDTH = 100
PENNILESS = ("INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE", "SENDING_ACCOUNT_DOES_NOT_EXIST")
"""Why the chain discards the transaction of a sender who was never funded."""

TYPE_INFO = ["account_address", "module_name", "struct_name"]
"""The fields of a `TypeInfo`, which is shown as the name of its type."""

Names = Mapping[Address, str]

_NO_NAMES: Names = {}
_GLUE = "\0"
"""Stands for a space at which a line must not break."""
_MODULE = re.compile(r"(?P<address>0x[0-9a-f]+)::(?P<module>\w+)")
_QUALIFIER = re.compile(r"\w+::\w+::")


def printable(text: str) -> str:
    """With escapes for the characters that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def wrap(text: str, width: int, first: str = "", rest: str = "") -> list[str]:
    """Lines that start with `first`, then with `rest`. A name stays with its value."""
    glued = re.sub(r"(?<=\w:) |(?<= =) | (?== )|(?<= with) ", _GLUE, printable(text))
    lines = textwrap.wrap(
        glued,
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace(_GLUE, " ") for line in lines]


def decimal(number: Decimal | int, grouped: bool = False) -> str:
    """Exactly, with no exponent and no trailing zeros."""
    text = format(Decimal(number), ",f" if grouped else "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def apt(octas: int) -> str:
    """Such as `0.000504 APT`."""
    return f"{decimal(Decimal(f'{octas}e-{APT_DECIMALS}'), grouped=True)} APT"


def short_type(tag: TypeTag) -> str:
    """Without addresses or modules, such as `Coin<AptosCoin>`."""
    inner = ", ".join(map(short_type, tag.arguments))
    return f"{tag.name}<{inner}>" if inner else tag.name


def short_types(text: str) -> str:
    """The same, for each type in a text."""
    return _QUALIFIER.sub("", text)


def readable(program: Program, name: object) -> str:
    """A Move name with each package called by its name, as a scenario or `Chain` takes it."""

    def rename(found: re.Match[str]) -> str:
        address = Address.parse(found["address"])
        module = address != FRAMEWORK and program.module_at(address, found["module"])
        return module.path if module else found[0]

    return _MODULE.sub(rename, str(name))


def address_names(chain: Chain) -> Names:
    """The names of a chain's accounts and packages, by address."""
    packages = {address: name for name, address in reversed(chain.program.addresses.items())}
    return collections.ChainMap(chain._account_names(), packages)


def short_address(address: Address, names: Names = _NO_NAMES) -> str:
    text = address.short
    return names.get(address) or (text if len(text) <= 14 else f"{text[:8]}..{text[-4:]}")


def value_text(value: object, names: Names = _NO_NAMES, whole_addresses: bool = True) -> str:
    """A plain Python value, much as Move would write it."""
    if isinstance(value, Address):
        if whole_addresses and value not in names:
            return f"@{value.short}"
        return f"@{short_address(value, names)}"
    if isinstance(value, SpelledOption):
        return f"option::some({value_text(value['vec'][0])})" if value["vec"] else "none"
    if isinstance(value, dict):
        if list(value) == TYPE_INFO:
            return b"::".join([value["module_name"], value["struct_name"]]).decode(errors="replace")
        shown = ((k, v) for k, v in value.items() if k != VARIANT)
        fields = ", ".join(f"{k}: {value_text(v, names, whole_addresses)}" for k, v in shown)
        if VARIANT in value:
            return f"{value[VARIANT]} {{{fields}}}" if fields else str(value[VARIANT])
        return f"{{{fields}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(value_text(v, names, whole_addresses) for v in value)}]"
    if isinstance(value, bytes):
        return f'x"{value.hex()}"'
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Decimal):
        return decimal(value)
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def outcome_text(outcome: Outcome) -> str:
    """Such as `abort market::E_PRICE_0 (code 11)`, in the words that `expect` takes."""
    if outcome.status == "Success":
        return "success"
    module = (outcome.module or "").partition("::")[2]
    detail = f" ({outcome.detail.rstrip('.')})" if outcome.detail else ""
    if outcome.status == "MoveAbort":
        code = outcome.code
        number = f"{code:#x}" if isinstance(code, int) and code > 0xFFFF else code
        if outcome.name:
            return f"abort {module}::{outcome.name} (code {number}){detail}"
        return f"abort {number} in {module}{detail}"
    kind = "discard" if outcome.status == "Discarded" else "failure"
    where = f" in {module}" if module else ""
    return f"{kind} {outcome.name}{where}{detail}"


def status_text(result: Result, spell: Callable[[Outcome], str] = str) -> str:
    """Its outcome, with the failure that a multisig account's success can hide."""
    text = spell(result.outcome)
    if result.success and result.failure:
        text += f", but the multisig account's call failed: {spell(result.failure)}"
    return text


def verdict_text(result: Result) -> str:
    """The same, in the words that `expect` takes."""
    return status_text(result, outcome_text)


def gas_parts(gas: Gas) -> dict[str, Decimal]:
    """In gas units. Their sum, rounded up, is the gas used."""
    parts = {
        "intrinsic": gas.intrinsic,
        "dependencies": gas.dependencies,
        "execution": gas.code - gas.read_io,
        "reads": gas.read_io,
        "writes": gas.write_io,
        "events": gas.event_io,
        "transaction": gas.transaction_io,
        "storage": gas.storage_gas,
    }
    return {name: Decimal(amount) / gas.scale for name, amount in parts.items()}


def gas_totals(gas: Gas) -> dict[str, Decimal]:
    """In gas units, as the chain's `FeeStatement` divides them."""
    totals = {"execution": gas.execution, "io": gas.io, "storage": gas.storage_gas}
    return {name: Decimal(amount) / gas.scale for name, amount in totals.items()}


def gas_breakdown(gas: Gas) -> dict[str, dict[str, Decimal]]:
    """The parts of each of `gas_totals`. JSON and `gas_parts` say `execution` for `code`."""
    parts = gas_parts(gas)
    parts["code"] = parts["execution"]
    return {
        "execution": {name: parts[name] for name in ("intrinsic", "dependencies", "code")},
        "io": {name: parts[name] for name in ("reads", "writes", "events", "transaction")},
        "storage": {},
    }


def _units(units: Decimal) -> str:
    return decimal(round(units, 2) or units, grouped=True)


def _gas_lines(gas: Gas, width: int) -> list[str]:
    lines: list[str] = []
    totals = gas_totals(gas)
    for name, parts in gas_breakdown(gas).items():
        listed = ", ".join(f"{part}: {_units(units)}" for part, units in parts.items() if units)
        if totals[name]:
            text = f"{name}: {_units(totals[name])}" + (f" ({listed})" if listed else "")
            lines += wrap(text, width, " " * 8 if lines else "gas     ", " " * 10)
    return lines


def _headline(result: Receipt | ViewResult) -> str:
    text = verdict_text(result)
    if isinstance(result, Receipt) and result.discarded:
        return f"{text}, at no cost"
    text += f", {result.gas_used:,} gas units"
    if isinstance(result, CallReceipt):
        text += ", in no transaction"
    elif isinstance(result, Receipt):
        text += f", net cost {apt(result.net_cost)}"
        if refund := result.gas.storage_refund:
            text += f" (fee {apt(result.fee)}, refund {apt(refund)})"
    return text


def _event_lines(event: Event, names: Names, width: int) -> list[str]:
    place = "module event"
    if event.has_handle:
        place = (
            f"@{short_address(event.account, names)}, creation {event.creation_number}, "
            f"sequence {event.sequence_number}"
        )
    fields = value_text(event.data, names, whole_addresses=False)
    fields = fields[1:-1] if fields.startswith("{") else fields
    title = printable(f"event   {short_type(event.tag)} ({place})")
    return [title, *wrap(fields, width, " " * 10, " " * 10)]


def event_names(receipt: Receipt, names: Names = _NO_NAMES) -> list[str]:
    """Such as `FillEvent @ace #4 x2`, without the `FeeStatement` that every transaction has."""
    counts = collections.Counter(
        f"{event.name} @{short_address(event.account, names)} #{event.creation_number}"
        if event.has_handle
        else event.name
        for event in receipt.events
        if event.type != "0x1::transaction_fee::FeeStatement"
    )
    return [
        printable(name) + (f" x{count:,}" if count > 1 else "") for name, count in counts.items()
    ]


def stack_lines(result: Receipt | ViewResult) -> list[str]:
    """Never wrapped, so that a terminal can follow each `file:line`."""
    return [line for line in result.failure_text().split("\n") if line]


def place_text(result: Receipt | ViewResult) -> str:
    """The innermost line that it failed on, such as `at pool.move:61: assert!(..);`."""
    known = (frame for frame in reversed(result.stack) if frame.path and not frame.inlined)
    return next((f"at {frame.place}: {frame.text}" for frame in known), "")


def _frame_json(frame: Frame) -> dict[str, Any]:
    return attrs.asdict(frame) | {"path": frame.path and str(frame.path)}


class Caveats:
    """Those that one run has shown, so that it shows each once."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def new(self, caveat: str) -> str:
        """The parts of a result's caveat that have not been shown, and now count as shown."""
        parts = [part for part in caveat.split("; ") if part not in self._shown]
        self._shown.update(parts)
        return "; ".join(parts)


def receipt_text(
    result: Receipt | ViewResult,
    names: Names = _NO_NAMES,
    width: int = WIDTH,
    brief: bool = False,
    caveats: Caveats | None = None,
) -> str:
    """The outcome, gas by part, cost and events. With `brief`, long lists are cut short."""
    indent = " " * 8
    lines = wrap(_headline(result), width, "", indent) + stack_lines(result)
    if isinstance(result, Receipt):
        lines += _gas_lines(result.gas, width)
    lines += wrap((caveats or Caveats()).new(result.caveat), width, "inexact ", indent)
    if isinstance(result, Receipt):
        shown = result.events[:20] if brief else result.events
        for event in shown:
            lines += _event_lines(event, names, width)
        if hidden := len(result.events) - len(shown):
            lines.append(f"{indent}and {hidden:,} more events")
    if isinstance(result, ViewResult | CallReceipt) and result.success and result.values:
        text = value_text(result.value, names)
        lines += wrap(shorten(text, 2000) if brief else text, width, "result  ", indent)
    return "\n".join(lines)


def receipt_json(result: Receipt | ViewResult) -> dict[str, Any]:
    """Amounts are in octas, and the parts of `gas` in gas units. Events are as a node has them."""
    outcome = result.outcome
    function = result.transaction.function if isinstance(result, Receipt) else result.function
    data: dict[str, Any] = {
        "function": str(function),
        "success": result.success,
        "status": outcome.status,
        "vm_status": outcome.vm_status,
        "error": None
        if result.success
        else {"module": outcome.module, "name": outcome.name, "code": outcome.code},
        "gas_used": result.gas_used,
        "gas": {name: float(units) for name, units in gas_parts(result.gas).items()},
        "caveat": result.caveat or None,
    }
    if result.success and result.failure:
        data["inner_failure"] = result.failure.vm_status
    if stack := result.stack:
        data["stack"] = list(map(_frame_json, stack))
    if isinstance(result, ViewResult | CallReceipt):
        data["result"] = result.to_json() if result.success else None
    if isinstance(result, ViewResult):
        return data
    return data | {
        "sender": str(result.transaction.sender),
        "gas_unit_price": result.transaction.gas_unit_price,
        "fee": result.fee,
        "refund": result.gas.storage_refund,
        "net_cost": result.net_cost,
        "events": [event.to_json() for event in result.events],
    }
