"""Puts a build for tests on a chain: an empty one, or one with storage and code of its own."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from move_emu.chain import Chain, compiled, frameworks
from move_emu.chain.origin import Origin
from move_emu.display import reports
from move_emu.engines.bytecode import (
    Module,
    ModuleId,
    link_problem,
    module_name,
    read_module,
    with_test_natives,
)
from move_emu.errors import InputError
from move_emu.move import bcs
from move_emu.move.address import is_special
from move_emu.project import attributes
from move_emu.unit_tests.suites import Suite
from move_emu.vm.features import FEATURES
from move_emu.vm.keys import StateKey, Stored

_FLAGS = frozenset(range(1, 117)) - {6, 45, 48, 61, 68, 100, 104, 115}
"""The features that `aptos move test` turns on, as of June 2026. No network has just these."""


class Loaded(NamedTuple):
    suite: Suite
    chain: Chain
    notes: list[str]
    """What the user should know of the code that runs."""
    is_whole: bool
    """Whether everything that the package calls is there."""


def on_empty_chain(suite: Suite, **options: Any) -> Loaded:
    """With the storage of `aptos move test`, which holds only the feature flags.

    `options` are those of `Chain`.
    """
    bits = sum(1 << flag for flag in _FLAGS)
    flags = Stored(bcs.blob(bits.to_bytes(max(_FLAGS) // 8 + 1, "little")))
    # Having a source, the state is not filled in from genesis.
    origin = Origin([(FEATURES, flags)], source=lambda _: None)
    options |= {"origin": origin, "engine": "bytecode"}
    chain = Chain(**options)
    compiled.install(chain.state, suite.dependencies.values())
    return on_chain(suite, chain)


def on_chain(suite: Suite, chain: Chain) -> Loaded:
    """The package's own modules replace any that are there, and no `init_module` is run.

    Of its dependencies, the chain's code wins wherever it has all that the package calls.
    """
    if not any(is_special(address) for address, _ in (*suite.own, *suite.dependencies)):
        _require_framework(suite, chain)
    choice = _Choice(suite, chain)
    suite.find_elsewhere = choice.find
    others = [*suite.own.values(), *suite.dependencies.values(), *choice.deployed.values()]
    own = [_with_notes(suite, module, others) for module in suite.own.values()]
    compiled.install(chain.state, [*choice.installed.values(), *own])
    chain._name_addresses({**chain.program.addresses, **suite.package.addresses})
    chain.program.add_sources(suite.package.path)
    return Loaded(suite, chain, choice.notes(), not choice.lacking)


def _require_framework(suite: Suite, chain: Chain) -> None:
    if not compiled.install_framework(chain.state, {}, ()):
        raise InputError(
            f"{suite.package.path} lacks the framework's bytecode. Keep the whole build, or give "
            f"the framework with --code or ${frameworks.VARIABLE}."
        )


def _with_notes(suite: Suite, module: Module, others: list[Module]) -> Module:
    """A build for tests lacks the metadata that says where group members are stored."""
    scope = suite.scope(module.id)
    if module.has_notes or not scope:
        return module
    return attributes.restore(module, scope.text.source.decode(errors="replace"), others)


def _lacking(user: Module, used: Module) -> Iterator[str]:
    """What `user` needs of `used`, and cannot have."""
    for struct in user.struct_handles:
        if struct.module == used.id and struct.name not in used.structs:
            yield f"{used}::{struct.name}"
    for handle in user.function_handles:
        if handle.module == used.id:
            function = used.functions.get(handle.name)
            if not function or link_problem(user.id, handle, used, function):
                yield f"{used}::{handle.name}"


def _is_stub(copy: Module, deployed: Module) -> bool:
    """A stub leaves functions out, declares them native, or has them do nothing but abort."""

    def has_body(module: Module, name: str) -> bool:
        code = module.functions[name].code if name in module.functions else []
        return any(instruction[0] == "Ret" for instruction in code)

    return any(has_body(deployed, name) and not has_body(copy, name) for name in deployed.functions)


class _Choice:
    """Between the build's copy of each dependency that the package reaches, and the chain's."""

    def __init__(self, suite: Suite, chain: Chain) -> None:
        self._suite = suite
        self._state = chain.state
        self.deployed: dict[ModuleId, Module] = {}
        self.installed: dict[ModuleId, Module] = {}
        self.lacking: dict[str, None] = {}
        self._replaced: dict[str, None] = {}
        self._pending = list(suite.own.values())
        while self._pending:
            user = self._pending.pop()
            for id_ in user.dependencies:
                if id_ not in suite.own and id_ not in self.installed:
                    self._choose(user, id_)

    def find(self, id_: ModuleId) -> Module | None:
        if id_ not in self.deployed:
            stored = self._state.get(StateKey.module(*id_))
            found = stored and read_module(stored.value, f"the module {module_name(id_)}")
            if module := with_test_natives(id_, found):
                self.deployed[id_] = module
                if module is not found:
                    compiled.install(self._state, [module])
        return self.deployed.get(id_)

    def _choose(self, user: Module, id_: ModuleId) -> None:
        copy, deployed = self._suite.dependencies.get(id_), self.find(id_)
        if copy and deployed and copy.data == deployed.data:
            return
        lacking = list(_lacking(user, deployed)) if deployed else [module_name(id_)]
        if not lacking:
            return
        if copy and is_special(id_[0]):
            self._take_framework()
        elif copy and not (deployed and _is_stub(copy, deployed)):
            self.installed[id_] = copy
            self._pending.append(copy)
            if deployed:
                self._replaced[str(copy)] = None
        else:
            self.lacking |= dict.fromkeys(lacking)

    def _take_framework(self) -> None:
        """Whole, as the modules of two of its releases do not fit together."""
        copies = self._suite.dependencies.items()
        self.installed |= {id_: module for id_, module in copies if is_special(id_[0])}
        self._replaced["the framework"] = None

    def notes(self) -> list[str]:
        found = []
        if self._replaced:
            found.append(
                f"Tests need more of {', '.join(self._replaced)} than the chain has, "
                "so the build's code runs in its place."
            )
        if self.lacking:
            shown = reports.shorten(", ".join(self.lacking), 400)
            found.append(f"No code at hand has {shown}. A test that gets there fails.")
        return found
