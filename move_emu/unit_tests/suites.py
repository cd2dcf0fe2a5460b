"""A package that was built for tests, and the tests that its sources declare."""

import functools
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import attrs

from move_emu import project
from move_emu.engines.bytecode import Module, ModuleId, home_of
from move_emu.errors import InputError
from move_emu.formats.files import StrPath
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.project.folders import read_bytes, read_info
from move_emu.project.manifests import Manifest
from move_emu.unit_tests import declarations, expectations
from move_emu.unit_tests.declarations import Declaration, Tree, by_name
from move_emu.unit_tests.expectations import Expectation
from move_emu.unit_tests.names import Scope
from move_emu.vm.invocation import signer_bytes

_FOR_TESTS = {"test", "test_only"}
_LAMBDA = re.compile(r"^__lambda__\w*?__")
"""What the compiler puts before a function's name, to name a lambda that it lifts out."""


class UnitTest(NamedTuple):
    function: TypeTag
    arguments: tuple[bytes, ...]
    """In BCS."""
    expectation: Expectation | None
    path: Path
    line: int

    @property
    def short_name(self) -> str:
        return f"{self.function.module}::{self.function.name}"

    @property
    def name(self) -> str:
        assert self.function.address
        return f"{self.function.address.short}::{self.short_name}"

    def matches(self, text: str) -> bool:
        """As for `aptos move test --filter`, but a whole name may also be given."""
        return text in (self.name if text.count("::") > 1 else self.short_name)


def _arguments(scope: Scope, function: Declaration, test: Tree) -> Iterator[bytes]:
    given = by_name(test.children[1:]) if test.data == "group" else {}
    for name, kind in scope.text.parameters(function):
        value = given[name].children[-1] if name in given else None
        if value is None or value.data != "address" or kind not in ("signer", "address"):
            raise InputError(
                f"{name} must be a signer or an address, given as #[test({name} = @0x1)]."
            )
        address = scope.address(value.children[0])
        yield signer_bytes(address) if kind == "signer" else address


def _tests_in(scope: Scope) -> Iterator[UnitTest]:
    text = scope.text
    for name, function in sorted(text.declared("fun").items()):
        marks = text.attributes(function)
        if "test" not in marks or "verify_only" in marks:
            continue
        failure = marks.get("expected_failure")
        with text.placing_errors(function):
            arguments = tuple(_arguments(scope, function, marks["test"]))
            expectation = expectations.read(scope, failure) if failure else None
        tag = TypeTag(name, (), *scope.id)
        yield UnitTest(tag, arguments, expectation, text.path, text.line(function))


class Suite:
    """The attributes of tests are not in bytecode, so they are read from the build's sources."""

    def __init__(self, package: project.CompiledPackage) -> None:
        self.package = package
        self.home = home_of(package.path)
        """The package's folder, or for a build that stands alone, the one that holds `build`."""
        self.own = {module.id: module for module in package.modules}
        self.dependencies = {m.id: m for used in package.dependencies.values() for m in used}
        sources = package.path / "sources"
        self._folders = dict.fromkeys(self.own, sources) | {
            module.id: sources / "dependencies" / name
            for name, used in package.dependencies.items()
            for module in used
        }
        self.find_elsewhere: Callable[[ModuleId], Module | None] = lambda _: None
        """Gives a dependency that the build lacks, in case a test names one of its constants."""
        self._scopes: dict[ModuleId, Scope | None] = {}
        self._reported: dict[ModuleId, dict[str, str]] = {}

    @functools.cached_property
    def addresses(self) -> Mapping[str, Address]:
        """The package's own list leaves out names such as `vm`, which tests do use."""
        return read_info(self.package.path).addresses

    @functools.cached_property
    def originals(self) -> dict[bytes, Path]:
        """The files that the author edits, by their contents."""
        return {read_bytes(path): path for path in Manifest.read(self.home).sources(dev=True)}

    def _read_scope(self, module: ModuleId) -> Scope | None:
        if module not in self._folders:
            return None
        copy = self._folders[module] / f"{module[1]}.move"
        source = read_bytes(copy) if copy.is_file() else b""
        text = declarations.modules(self.originals.get(source, copy), source).get(module[1])
        if not text and module in self.own:
            raise InputError(
                f"{copy} does not hold the source of {module[1]}, which alone says what its tests "
                "are. Keep the whole build, or compile it again."
            )
        return Scope(module, text, self) if text else None

    def scope(self, module: ModuleId) -> Scope | None:
        if module not in self._scopes:
            self._scopes[module] = self._read_scope(module)
        return self._scopes[module]

    def error_codes(self, module: ModuleId) -> Mapping[str, int]:
        found = self.dependencies.get(module) or self.find_elsewhere(module)
        return {error.name: code for code, error in found.metadata.errors.items()} if found else {}

    @functools.cached_property
    def tests(self) -> list[UnitTest]:
        """In the order in which `aptos move test` lists them."""
        scopes = filter(None, map(self.scope, sorted(self.own)))
        return [test for scope in scopes for test in _tests_in(scope)]

    def _read_reported(self, module: ModuleId) -> dict[str, str]:
        scope = self.scope(module) if module in self.own else None
        if not scope or _FOR_TESTS & scope.text.attributes(scope.text.whole).keys():
            return {}
        functions = scope.text.declared("fun").items()
        kept = (
            name for name, each in functions if _FOR_TESTS.isdisjoint(scope.text.attributes(each))
        )
        return {name: f"{module[1]}::{name}" for name in kept}

    def reported(self, module: ModuleId) -> Mapping[str, str]:
        """The functions that the package would publish in this module, as a report names them."""
        if module not in self._reported:
            self._reported[module] = self._read_reported(module)
        return self._reported[module]

    def is_scaffolding(self, module: ModuleId, function: str) -> bool:
        """Whether a compiled function is there only because the build is for tests."""
        return module in self.own and _LAMBDA.sub("", function) not in self.reported(module)


def read(path: StrPath, request: project.Request | None = None) -> Suite:
    """`path` is a package's folder, which is compiled if it must be, or a build for tests."""
    wanted = attrs.evolve(request or project.Request(), tests=True)
    return Suite(project.read_build(project.build(path, wanted)))
