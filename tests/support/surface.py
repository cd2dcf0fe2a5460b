"""Lists what programs can rely on: names, parameters, commands, options, routes and ports."""

import functools
import importlib
import inspect
import types
from importlib import metadata

import attrs
import typer

from move_emu import Chain, cli
from move_emu.ome import Exchange
from move_emu.ome.server import create_app as create_exchange_app
from move_emu.server import Node, create_app
from move_emu.testing import plugin

MODULES = (
    "move_emu",
    "move_emu.charts",
    "move_emu.coverage",
    "move_emu.errors",
    "move_emu.fuzzing",
    "move_emu.modules.econia.client",
    "move_emu.modules.econia.testing.strategies",
    "move_emu.modules.probe",
    "move_emu.ome",
    "move_emu.ome.server",
    "move_emu.port",
    "move_emu.profiles",
    "move_emu.scenario",
    "move_emu.testing",
    "move_emu.testing.strategies",
)


def ways_to_call(function):
    """`0:name` by position, `name=` by keyword; `name?` may be left out, and `name!` may not."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    ways = []
    for place, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            ways.append("*" if each.kind is each.VAR_POSITIONAL else "**")
            continue
        ways += [f"{place}:{each.name}"] * (each.kind is not each.KEYWORD_ONLY)
        ways += [f"{each.name}="] * (each.kind is not each.POSITIONAL_ONLY)
        ways.append(each.name + ("!" if each.default is each.empty else "?"))
    return ways


_source = functools.cache(inspect.getsource)


def _members(kind):
    fields = [field.name for field in attrs.fields(kind)] if attrs.has(kind) else []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("move_emu")]
    assigned = [
        name
        for base in ours
        if isinstance(init := vars(base).get("__init__"), types.FunctionType)
        for name in init.__code__.co_names
        if f"self.{name}" in _source(base)
    ]
    declared = [name for base in ours for name in vars(base)]
    return {name for name in (*fields, *assigned, *declared) if not name.startswith("_")}


def _names():
    for path in MODULES:
        module = importlib.import_module(path)
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", None) == path]
        for name in getattr(module, "__all__", own):
            value = getattr(module, name)
            yield f"{path}.{name}", ways_to_call(value)
            for member in _members(value) if isinstance(value, type) else ():
                found = getattr(value, member, None)
                yield f"{path}.{name}.{member}", ways_to_call(found) if callable(found) else []


def _commands(group, words="move-emu"):
    for name, command in getattr(group, "commands", {}).items():
        flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        yield f"{words} {name}", [flag for flag in flags if flag.startswith("-")]
        yield from _commands(command, f"{words} {name}")


def _pytest():
    flags = []
    group = types.SimpleNamespace(addoption=lambda *names, **_: flags.extend(names))
    plugin.pytest_addoption(types.SimpleNamespace(getgroup=lambda *_: group))
    yield "pytest options", flags
    for point in metadata.distribution("move-emu").entry_points.select(group="pytest11"):
        found = vars(point.load()).items()
        yield f"{point.name} fixtures", [n for n, v in found if "fixture" in repr(type(v)).lower()]


def _routes():
    apps = {"serve": create_app(Node(Chain())), "ome": create_exchange_app(Exchange())}
    for name, app in apps.items():
        for route in app.routes:
            yield f"{name} {route.path}", sorted(route.methods - {"HEAD"})


def _ports():
    for point in metadata.distribution("move-emu").entry_points.select(group="move_emu.packages"):
        for package in point.load():
            for module in package.modules:
                functions = module.functions(package.release).values()
                if public := sorted(f.name for f in functions if f.visibility == "public"):
                    yield f"{package.name}::{module.name} {package.release}", public


@functools.cache
def surface():
    """What each thing offers, by the thing's name."""
    commands = _commands(typer.main.get_command(cli.build()))
    return dict([*_names(), *commands, *_pytest(), *_routes(), *_ports()])


def losses(released, current):
    """What a program that was written against `released` could miss in `current`."""
    for name, offered in released.items():
        if name not in current:
            yield f"{name} is gone"
            continue
        now = current[name]
        yield from (f"{name} lost {o}" for o in offered if o not in now and not o.endswith("!"))
        if offered:
            new = [o for o in now if o.endswith("!") and o not in offered]
            yield from (f"{name} now requires {o[:-1]}" for o in new)
