"""What can be called on a chain, as a table, as Move's signatures, and as JSON."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from move_emu.display import columns, reports
from move_emu.vm.modules import FunctionInfo, ModuleInfo

FORMAT = 1

_SIGNERS = ("signer", "&signer")
_QUALIFIER = re.compile(r"0x[0-9a-f]+::\w+::")


def callable_in(module: ModuleInfo) -> list[FunctionInfo]:
    functions = (module.functions[name] for name in sorted(module.functions))
    return [function for function in functions if function.is_entry or function.is_view]


def _named(function: FunctionInfo) -> Iterator[tuple[str | None, str]]:
    names = function.parameter_names or (None,) * len(function.parameters)
    return zip(names, function.parameters, strict=True)


def supplied(function: FunctionInfo) -> Iterator[tuple[str | None, str]]:
    """The name, if it is known, and the type of each that a caller supplies."""
    return ((name, kind) for name, kind in _named(function) if kind not in _SIGNERS)


def _signers(function: FunctionInfo) -> int:
    return sum(kind in _SIGNERS for kind in function.parameters)


def modules_json(modules: Iterable[ModuleInfo]) -> dict[str, Any]:
    def function_json(function: FunctionInfo) -> dict[str, Any]:
        return {
            "name": function.name,
            "is_entry": function.is_entry,
            "is_view": function.is_view,
            "type_parameters": len(function.type_parameters),
            "signers": _signers(function),
            "parameters": [{"name": name, "type": kind} for name, kind in supplied(function)],
            "returns": function.returns,
        }

    listed = [
        {
            "package": module.package,
            "address": str(module.address),
            "name": module.name,
            "functions": list(map(function_json, callable_in(module))),
        }
        for module in modules
    ]
    return {"format": FORMAT, "modules": listed}


def modules_table(modules: Iterable[ModuleInfo]) -> str:
    """How many entry functions and views each has. Those with neither are only named."""
    rows, others = [], []
    for module in modules:
        if functions := callable_in(module):
            counts = sum(f.is_entry for f in functions), sum(f.is_view for f in functions)
            rows.append((module.path, *map(str, counts), reports.short_address(module.address)))
        else:
            others.append(module.path)
    table = columns.align(("module", "entry functions", "views", "address"), rows, {1, 2})
    rest = reports.wrap(f"With neither: {', '.join(others)}.", 80, "", "  ") if others else []
    return "\n\n".join(filter(None, [table if rows else "", "\n".join(rest)]))


def signature(function: FunctionInfo, with_signers: bool = False) -> str:
    generics = ", ".join(f"T{index}" for index in range(len(function.type_parameters)))
    listed = _named(function) if with_signers else supplied(function)
    parameters = (f"{name}: {kind}" if name else kind for name, kind in listed)
    text = function.name + (f"<{generics}>" if generics else "") + f"({', '.join(parameters)})"
    if returns := ", ".join(function.returns):
        text += f": ({returns})" if len(function.returns) > 1 else f": {returns}"
    if (signers := _signers(function)) > 1 and not with_signers:
        text += f", with {signers} signers"
    return _QUALIFIER.sub("", text)


def module_text(module: ModuleInfo, width: int) -> str:
    """Its functions as a scenario calls them: the sender is not among the parameters."""
    functions = callable_in(module)
    lines = [reports.printable(f"{module.path}, at {module.address.short}")]
    entries, views = [f for f in functions if f.is_entry], [f for f in functions if f.is_view]
    for title, listed in (
        (f"Entry functions, called as `SENDER: {module.name}::NAME(...)`", entries),
        (f"Views, called as `view {module.name}::NAME(...)`", views),
    ):
        lines += ["", reports.printable(title)] if listed else []
        for function in listed:
            lines += reports.wrap(signature(function), width, "  ", "      ")
    return "\n".join(lines if functions else [*lines, "It has no entry functions or views."])
