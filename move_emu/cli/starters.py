"""What `move-emu new` writes in a Move package: a scenario and tests that call its own code."""

import json
import keyword
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from move_emu import scenario as scenarios
from move_emu.api.chain import Chain
from move_emu.chain import OCTAS_PER_APT
from move_emu.cli import ways
from move_emu.cli.samples import BALANCE, USERS, Call, Explorer, Holder
from move_emu.errors import InputError
from move_emu.vm.receipt import ViewResult

_TAKEN = ("address", "receipt", "receipts")
_APT = BALANCE // OCTAS_PER_APT
_TRANSFER = f"{USERS[0]}: aptos_account::transfer(@0xb0b, 1 APT)"
_PLACEHOLDERS = "The arguments are plain guesses: put in your own."

_TESTS = '''"""Run with pytest. `package` is the Move package, which is published once."""

from pathlib import Path

import pytest

from move_emu import OCTAS_PER_APT, scenario

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def package_path():
    return HERE / {path}
{options}

def test_the_calls(chain, package):
    """{placeholders}"""
{body}


def test_the_scenario_meets_its_expectations(chain):
    assert scenario.run(scenario.load(HERE / {scenario}), chain).failures == []
'''


_OPTIONS = """

@pytest.fixture(scope="session")
def package_options():
    return {}
"""


class Starter(NamedTuple):
    """What a new folder gets."""

    files: Mapping[str, str]
    """The text of each, by name."""
    steps: list[tuple[str, list[str]]]
    """What to do next: each purpose, with its command."""


def _reason(call: Call) -> str | int:
    outcome = call.result.outcome
    return outcome.name or outcome.code or 0


def _as_sender(name: str) -> str:
    """A name such as `account` or `fund` would start another kind of statement."""
    try:
        scenarios.parse(f"{name}: module::function()")
    except InputError:
        return f"@{name}"
    return name


def _statement(call: Call, chain: Chain) -> str:
    """The call, as a scenario has it."""
    is_unique = sum(module.name == call.module.name for module in chain.program.modules()) == 1
    name = f"{call.module.name if is_unique else call.module.path}::{call.tag.name}"
    if call.tag.arguments:
        name += f"<{', '.join('APT' for _ in call.tag.arguments)}>"
    given = (f"{key}: {s.text}" if call.has_names else s.text for key, s in call.arguments.items())
    if not call.signers:
        return f"view {name}({', '.join(given)})"
    sender, *others = call.signers
    more = f" with signers = [{', '.join(others)}]" if others else ""
    return f"{_as_sender(sender)}: {name}({', '.join(given)}){more}"


def _with_holders(calls: Sequence[Call]) -> Iterator[tuple[Call, list[Holder]]]:
    """Each call, with the variables that must be set for it. A new object may move the others."""
    held: dict[str, object] = {}
    for call in calls:
        new = []
        for sample in call.arguments.values():
            for holder in sample.holders:
                if held.get(holder.name) != sample.value:
                    new.append(holder)
                held[holder.name] = sample.value
        yield call, new


def _scenario_lines(calls: Sequence[Call], chain: Chain) -> Iterator[str]:
    for call, holders in _with_holders(calls):
        yield from (f"let {name} = holders<{kind}>()[{at}]" for name, kind, at in holders)
        yield _statement(call, chain)
        if not call.result.success:
            yield f"expect abort {_reason(call)}"


def _python(value: object) -> str:
    """Ours hold no quotes, so this only changes their style."""
    return repr(value).replace("'", '"')


def _test_lines(calls: Sequence[Call]) -> Iterator[str]:
    for call, holders in _with_holders(calls):
        yield from (f'{name} = chain.holders("{kind}")[{at}]' for name, kind, at in holders)
        function = "package"
        for name in (call.module.name, call.tag.name):
            is_item = keyword.iskeyword(name) or name in _TAKEN or name.startswith("_")
            function += f'["{name}"]' if is_item else f".{name}"
        if call.tag.arguments:
            function += _python(list(map(str, call.tag.arguments)))
        given = [_python(sender) for sender in call.signers[:1]]
        given += [
            f"{k}={s.python}" if call.has_names else s.python for k, s in call.arguments.items()
        ]
        if others := call.signers[1:]:
            given.append(f"signers={_python(others)}")
        text, result = f"{function}({', '.join(given)})", call.result
        if isinstance(result, ViewResult):
            is_plain = all(isinstance(value, int) for value in result.values)
            yield f"assert {text} == {result.value}" if is_plain else f"print({text})"
        elif result.success:
            yield text
        else:
            yield from (f"with chain.expect_abort({_python(_reason(call))}):", f"    {text}")


class _Trial:
    """A chain on which the package has been deployed, and the calls that were then found."""

    def __init__(self, package: Path) -> None:
        self.way = way = ways.find(package)
        self.chain = chain = way.chain
        self.build, self.address = way.deployment.package, way.deployment.sender
        known = way.name_of(self.address)
        self.owner = known if known and known not in USERS else ways.DEPLOYER
        self.is_new = self.owner != known and self.address == chain.address(self.owner)
        """Whether the owner is an account that we made up to deploy it."""
        self.is_unnamed = self.owner != known and not self.is_new
        chain.impersonate(self.address, self.owner)
        for who in (*USERS, self.owner):
            chain.fund(who, BALANCE)
        modules = (chain.program.module_at(*each.id) for each in self.build.modules)
        explorer = Explorer(chain, list(filter(None, modules)), self.owner)
        with chain.debug.muted():
            self.calls = list(explorer.calls())
        self.untried = [*explorer.untried, *(f"script::{name}" for name in self.build.scripts)]
        used = {who for call in self.calls for who in call.signers}
        self.users = [USERS[0], *(who for who in USERS[1:] if who in used)]

    def scenario(self, path: str) -> Iterator[str]:
        yield "# A scenario is a list of transactions, in which calls read like Move."
        yield from (f"# {_PLACEHOLDERS}", "")
        if self.is_new:
            yield f"account {self.owner}"
        yield from (f'publish "{path}"{self.way.terms}', "", f"account {', '.join(self.users)}")
        if self.is_unnamed:
            yield f"account {self.owner} = {self.address.short}"
        yield from (f"fund {', '.join([*self.users, self.owner])} with {_APT} APT", "")
        yield from _scenario_lines(self.calls, self.chain)
        if self.untried:
            note = f"Not called here: {', '.join(self.untried)}."
            yield from ("", *textwrap.wrap(note, 96, initial_indent="# ", subsequent_indent="# "))

    def test(self) -> Iterator[str]:
        if self.is_unnamed:
            yield f'chain.impersonate("{self.address.short}", "{self.owner}")'
        yield f"for who in {_python((*self.users, self.owner))}:"
        yield f"    chain.fund(who, {_APT} * OCTAS_PER_APT)"
        yield from list(_test_lines(self.calls)) or ["assert package.receipt.success"]

    def repeatable(self) -> str | None:
        """The last transaction that would succeed once more."""
        for call in reversed([call for call in self.calls if call.signers]):
            values = (sample.value for sample in call.arguments.values())
            sender, *others = call.signers
            with self.chain.debug.muted():
                if self.chain.simulate(sender, call.tag, *values, signers=others).success:
                    return _statement(call, self.chain)
        return None


def for_package(package: Path, folder: Path) -> Starter:
    trial = _Trial(package)
    path = Path(os.path.relpath(package.resolve(), folder.resolve())).as_posix()
    stem, options = re.sub(r"\W+", "_", trial.build.name).lower(), trial.way.keywords
    file, tests = f"{stem}.scenario", f"test_{stem}.py"
    test = _TESTS.format(
        path=json.dumps(path, ensure_ascii=False),
        options=_OPTIONS.format(_python(options)) if options else "",
        placeholders=_PLACEHOLDERS,
        body=textwrap.indent("\n".join(trial.test()), "    "),
        scenario=_python(file),
    )
    estimate = ["move-emu", "estimate", f'publish "{package.as_posix()}"']
    if (call := trial.repeatable()) or options:  # With options, only the scenario can deploy it.
        estimate[2:] = [str(folder / file), call or _TRANSFER]
    return Starter(
        {file: "\n".join(trial.scenario(path)).rstrip() + "\n", tests: test},
        [
            ("Run the scenario", ["move-emu", "run", str(folder / file)]),
            ("Estimate one call", estimate),
            ("See where the gas goes", ["move-emu", "profile", str(folder / file)]),
            ("See what can be called", ["move-emu", "functions", str(package)]),
            ("Run the tests", ["pytest", str(folder / tests)]),
        ],
    )
