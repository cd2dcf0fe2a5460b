"""`move-emu fuzz`."""

import functools
import inspect
import json
import os
import re
import secrets
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer

from move_emu.cli.chains import open_chain
from move_emu.cli.cluster import SchedulerOption
from move_emu.cli.options import (
    AtOption,
    CodeOption,
    ForkOption,
    JsonOption,
    NetworkOption,
    ScheduleOption,
    SetOption,
    StateOption,
    chain_options,
    pairs,
)
from move_emu.errors import InputError

_SECONDS = 60.0
_CALLED, _START = "What is called", "Where it starts"
_FLAGS = {
    "arguments": "--argument",
    "senders": "--sender",
    "set_up": "--scenario",
    "overrides": "--set",
    "as_json": "--json",
}
"""Of the options whose parameters have other names."""
_RANGE = re.compile(r"(-?\d[\d_]*) *\.\. *(-?\d[\d_]*)")


def _names(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=_CALLED)


def _allowed(text: str) -> object:
    """`LOW..HIGH`, or values with `|` between them. Each is JSON, or else a name or a text."""
    if found := _RANGE.fullmatch(text):
        low, high = (int(each.replace("_", "")) for each in found.groups())
        return range(low, high + 1)

    def value(word: str) -> object:
        try:
            return json.loads(word)
        except ValueError:
            return word

    values = [value(word.strip()) for word in text.split("|")]
    if len(values) > 1 and any(isinstance(each, list | dict) for each in values):
        raise InputError(f"--argument {text}: a list or a struct cannot be one of several choices.")
    return values[0] if len(values) == 1 else frozenset(values)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _fuzz_package(
    package: Annotated[
        str | None,
        typer.Argument(
            help="A package's folder, or a scenario that publishes one. "
            "With --state or --fork, also an address or a package's name.",
            show_default=False,
        ),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", min=0.1, help="How long to run. By default 60.")
    ] = None,
    calls: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Stop after this many calls.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="With --calls, it gives the same run again.")
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", min=1, help="Processes. By default one a core."),
    ] = None,
    scheduler: SchedulerOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="For the corpus and scenarios. By default fuzz/NAME."),
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Discard the saved corpus.")] = False,
    faults: Annotated[
        bool, typer.Option("--faults", help="Count an overflow or the like as a finding.")
    ] = False,
    only: Annotated[list[str] | None, _names("--only", "NAME", "A function or a module.")] = None,
    exclude: Annotated[
        list[str] | None, _names("--exclude", "NAME", "A function, an invariant or a module.")
    ] = None,
    arguments: Annotated[
        list[str] | None,
        _names("--argument", "[FUNCTION.]NAME=VALUES", "Such as 5, 1..100 or ace|bee."),
    ] = None,
    senders: Annotated[
        list[str] | None, _names("--sender", "NAME", "Only these accounts send.")
    ] = None,
    depth: Annotated[
        int, typer.Option(metavar="N", min=1, max=500, help="The most steps in a sequence.")
    ] = 80,
    tests: Annotated[
        Path | None, typer.Option(metavar="BUILD", help="A build for tests, with invariants.")
    ] = None,
    set_up: Annotated[
        Path | None, typer.Option("--scenario", metavar="FILE", help="Run this scenario first.")
    ] = None,
    code: CodeOption = None,
    network: NetworkOption = None,
    schedule: ScheduleOption = None,
    overrides: SetOption = None,
    state: StateOption = None,
    fork: ForkOption = None,
    at: AtOption = None,
    as_json: JsonOption = False,
) -> None:
    """Send random calls to a package, to break its invariants and find its worst gas.

    With no package, send them to Econia's ports and to its bytecode, and list where they differ.
    """
    from move_emu import scenario  # These are slow to import, and `--help` imports this file.
    from move_emu.cli import fuzz_run, fuzz_start
    from move_emu.fuzzing.target import Choices

    assert package is not None
    if jobs and scheduler:
        raise InputError("--jobs starts workers and --scheduler uses running ones: give one.")
    if set_up and package.endswith(".scenario"):
        raise InputError("there are two scenarios: give the package's folder, or no --scenario.")
    is_new, first = not (state or fork), Path(package) if package.endswith(".scenario") else set_up
    if first and is_new and not network:
        network = scenario.load(first).network
    options = chain_options(network, schedule, overrides, None, None, code)
    chain = open_chain(options, state, fork, at)
    if fork and not state:
        at = chain.version
    bounds = tuple((name, _allowed(text)) for name, text in pairs("--argument", arguments).items())
    choices = Choices(
        tuple(only or ()), tuple(exclude or ()), bounds, tuple(senders or ()), faults, depth
    )
    new_chain = functools.partial(open_chain, options, state, fork, at)
    with fuzz_run.folder_for(package, out) as folder:
        start = fuzz_start.Start(new_chain, folder, choices=choices, tests=tests)
        if is_new:
            start = start.then(f"network {chain.network.name}")
        start = fuzz_start.find(start, package, set_up, is_new)
        start()  # It checks the choices.
    given = {"--code": code, "--schedule": schedule, "--set": overrides}
    fuzz_run.run(
        start,
        fuzz_run.Plan(
            secrets.randbelow(10**6) if seed is None else seed,
            seconds or (None if calls else _SECONDS),
            calls,
            jobs or _cores(),
            scheduler,
            reads_corpus=not fresh and (seed is None or calls is None),
            keeps_corpus=not fresh,
        ),
        given | {"--state": state, "--fork": fork, "--at": at},
        as_json,
    )


def _with_plain_form(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of the fuzzer that needs no package, and run that when none is given."""
    points = metadata.entry_points(group="move_emu.fuzzers")
    plain = next(iter(points)).load()
    own, others = inspect.signature(command).parameters, inspect.signature(plain).parameters
    added = [each for name, each in others.items() if name not in own]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        has_package = given["package"] is not None
        taken = own if has_package else others
        for each in (*own.values(), *added):
            if each.name not in taken and given[each.name] != each.default:
                advice = "takes no package" if has_package else "needs a package"
                raise InputError(f"{_FLAGS.get(each.name, '--' + each.name)} {advice}.")
        if has_package:
            command(**{name: given[name] for name in own})
        elif not given["code"]:
            raise InputError("give a package, such as `.`, or --code to compare Econia's ports.")
        else:
            plain(**{name: given[name] for name in others if given[name] is not None})

    run.__signature__ = inspect.Signature([*own.values(), *added])  # type: ignore[attr-defined]
    run.__annotations__ = plain.__annotations__ | command.__annotations__
    return run


fuzz = _with_plain_form(_fuzz_package)
