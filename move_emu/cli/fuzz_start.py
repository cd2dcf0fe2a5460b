"""Where the fuzzer starts: a scenario that each worker runs, and that each finding begins with."""

import os
import re
import uuid
from collections.abc import Callable
from pathlib import Path

import attrs

from move_emu import project, scenario
from move_emu.api.chain import Chain
from move_emu.cli import ways
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.fuzzing import cast
from move_emu.fuzzing.in_process import modules_of
from move_emu.fuzzing.target import INVARIANT, Choices, Target
from move_emu.move import outline
from move_emu.move.address import Address, is_special
from move_emu.project.manifests import Manifest
from move_emu.vm.modules import ModuleInfo

_PATH = re.compile(r'\b((?:publish|use|tests) *)"([^"\\]*)"')
_HEADER = re.compile(r"(?m)^\s*(format|network) .*\n")
_INVARIANT = re.compile(rb"\bfun\s+(" + INVARIANT.encode() + rb"\w*)")


def _quoted(path: Path, folder: Path) -> str:
    """As a scenario in `folder` names it."""
    text = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


@attrs.frozen(unsafe_hash=False, eq=False)
class Start:
    new_chain: Callable[[], Chain]
    folder: Path
    """The scenario's paths start from it."""
    text: str = ""
    modules: tuple[tuple[Address, str], ...] = ()
    choices: Choices = Choices()  # noqa: RUF009 - It is immutable.
    tests: Path | None = None
    """A package or a build whose code for tests holds invariants."""
    name: str = attrs.Factory(lambda: uuid.uuid4().hex)
    """Tells a worker that it has seen this start before."""

    def __hash__(self) -> int:
        return hash(self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Start) and (self.name, self.tests) == (other.name, other.tests)

    def then(self, *statements: str) -> "Start":
        return attrs.evolve(self, text=self.text + "".join(f"{each}\n" for each in statements))

    def chain(self) -> Chain:
        chain = self.new_chain()
        if _HEADER.sub("", self.text):
            cast.set_up(scenario.parse(self.text, "the set-up", self.folder), chain)
        return chain

    @property
    def use_tests(self) -> list[str]:
        return [f"use tests {_quoted(self.tests, self.folder)}"] if self.tests else []

    def __call__(self) -> Target:
        chain, with_tests = self.chain(), []
        modules = list(filter(None, (chain.program.module_at(*each) for each in self.modules)))
        if self.tests:
            from move_emu.unit_tests import loading, suites  # Slow to import.

            suite = loading.on_chain(suites.read(self.tests), chain).suite
            if not suite.own.keys() >= set(self.modules):
                raise InputError(f"{self.tests} is built for tests at another address.")
            with_tests = list(filter(None, (chain.program.module_at(*each) for each in suite.own)))
        return Target(chain, modules, self.choices, with_tests=with_tests)


def _after_scenario(start: Start, file: Path) -> Start:
    """It runs as it is first, so that a mistake in it is reported at its own line."""
    cast.set_up(scenario.load(file), start.new_chain())

    def moved(found: re.Match[str]) -> str:
        words, path = found.groups()
        return words + _quoted(file.parent / path, start.folder)

    return start.then(_PATH.sub(moved, _HEADER.sub("", files.read_text(file))).strip())


def _published(start: Start, path: Path) -> tuple[Start, Chain, str]:
    """With the package deployed in the way that it needs. The last result is its name."""
    way = ways.find(path, start.chain)
    options, address = way.options, way.deployment.address
    owner = options.object or (options.resource_account or [way.name_of(address)])[0]
    start = start.then(f"publish {_quoted(path, start.folder)}{way.terms}")
    if not str(owner or "").isidentifier():
        start = start.then(f"account {ways.DEPLOYER} = {owner or address.short}")
    else:
        start = start.then(f"account {owner}") if owner == ways.DEPLOYER else start
    chain = start.chain()
    chain.account(str(owner) if str(owner or "").isidentifier() else ways.DEPLOYER)
    return start, chain, way.deployment.package.name


def _is_deployed(chain: Chain, name: str) -> bool:
    try:
        return bool(modules_of(chain, name))
    except InputError:
        return False


def _tested_invariants(path: Path, modules: list[ModuleInfo]) -> set[str]:
    """Those that its sources declare, and that its ordinary build lacks."""
    home = project.find_manifest(path)
    sources = Manifest.read(home).sources(dev=True) if home else []
    declared = {n for file in sources for n in _INVARIANT.findall(outline.bare(file.read_bytes()))}
    return {n.decode() for n in declared} - {n for module in modules for n in module.functions}


def _with_tests(start: Start, path: Path, modules: list[ModuleInfo]) -> Start:
    excluded = {name.rpartition("::")[2] for name in start.choices.exclude}
    wanted = _tested_invariants(path, modules) - excluded
    if start.tests or not wanted:
        return start
    try:
        project.build(path, project.Request(tests=True))
    except project.CompileError:
        raise
    except InputError:
        raise InputError(
            f"only a build for tests has {', '.join(sorted(wanted))}. Put `aptos` on the PATH, "
            "give such a build with --tests, or --exclude what is not to be checked."
        ) from None
    return attrs.evolve(start, tests=path)


def find(start: Start, package: str, file: Path | None, is_new: bool) -> Start:
    """`package` is a path, or else an address or a name. A chain that `is_new` has no state yet."""
    path = Path(package)
    if path.suffix == ".scenario":
        file = path
    if file:
        start = _after_scenario(start, file)
    chain = start.chain()
    if file == path:
        modules = [module for module in chain.program.modules() if not is_special(module.address)]
    elif path.exists() or (is_new and not file):
        name = project.draft(path, project.Request()).name
        if not (file and _is_deployed(chain, name)):
            start, chain, name = _published(start, path)
        modules = modules_of(chain, name)
        start = _with_tests(start, path, modules)
    else:
        modules = modules_of(chain, package)
        start = start.then(f"use package {modules[0].address.short}") if modules else start
    senders = start.choices.senders or cast.senders(chain)
    start = start.then(*cast.funding(chain, senders))
    if (is_new and not file) or cast.lacks_assets(chain):
        start = start.then(*cast.assets(senders, modules))
    ids = tuple((module.address, module.name) for module in modules)
    return attrs.evolve(start, modules=ids, choices=start.choices._replace(senders=senders))
