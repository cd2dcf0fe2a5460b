"""The `Program` of the bytecode engine: the modules in a chain's state."""

import copy
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from move_emu.engines.bytecode import describing
from move_emu.engines.bytecode.binary import opcodes, tokens
from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module, read_module, read_script
from move_emu.engines.bytecode.loader import Loader, check_constraints
from move_emu.engines.bytecode.profiler import Steps
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.sources.frames import frames, function_name
from move_emu.engines.bytecode.sources.library import Sources
from move_emu.engines.bytecode.sources.published import Published
from move_emu.engines.bytecode.sources.saved import save
from move_emu.engines.bytecode.values.public import STRING, CompiledStruct, FunctionType
from move_emu.engines.bytecode.values.tags import to_token
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import Address
from move_emu.move.errors import Fault, InputError, Refusal
from move_emu.move.tags import TypeTag
from move_emu.move.types import PRIMITIVES, Type
from move_emu.vm import abi
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.modules import FunctionInfo, ModuleInfo
from move_emu.vm.program import FRAMEWORK, FunctionSignature, Program
from move_emu.vm.saved_builds import SavedBuild
from move_emu.vm.stack import Frame, Place
from move_emu.vm.state import State

NAMES = {
    **dict.fromkeys(("framework", "std", "aptos_std", "aptos_framework"), FRAMEWORK),
    "aptos_token": Address.parse("0x3"),
    "aptos_token_objects": Address.parse("0x4"),
}
"""The named addresses that every chain has."""


class Spelling(NamedTuple):
    """The names in a module's source that its bytecode lacks."""

    parameters: Mapping[str, tuple[str, ...]]
    """By function."""
    constants: Mapping[str, int]


class BytecodeProgram(Program):
    is_compiled = True

    def __init__(self, runner: Runner, addresses: Mapping[str, Address]) -> None:
        self._runner = runner
        self._loader: Loader | None = None
        """In place of the runner's, for code that is not in force."""
        self.addresses = {**NAMES, **addresses}
        self.releases = {}
        self.settings = {}
        self.foreign_sizes = {}
        self.sources = Sources()
        self.spellings: Callable[[str, str], Spelling | None] = lambda package, module: None
        """By the names of a package and a module."""
        self.set_up: list[Steps] = []
        """What each `init_module` did that ran outside a transaction, for coverage."""
        self._described: dict[Module, ModuleInfo] = {}
        self._signatures: dict[TypeTag, tuple[Loader, FunctionSignature]] = {}

    @property
    def loader(self) -> Loader:
        return self._loader or self._runner.loader

    def locate(self, places: Iterable[Place]) -> list[Frame]:
        return list(frames(places, self.sources, self.addresses))  # type: ignore[arg-type]

    def function_name(self, module: Module, function: str) -> str:
        return function_name(module, function, self.sources, self.addresses)

    def share_sources(self, other: Program) -> None:
        assert isinstance(other, BytecodeProgram)
        self.sources = other.sources

    def with_modules(self, modules: Mapping[StateKey, bytes]) -> Program:
        state = self.loader.state
        if all(state.slot(key).value == code for key, code in modules.items()):
            return self
        overlaid = State(lambda key: Stored(modules[key]) if key in modules else state.get(key))
        program = copy.copy(self)
        program._loader = Loader(overlaid, self._runner.session.meter.schedule, self.loader.release)
        return program

    def runtime_type(self, tag: TypeTag) -> RuntimeType:
        try:
            return self.loader.checked_type(to_token(tag), lambda _: None)
        except Fault as fault:
            raise Refusal(fault.status, fault.detail) from None

    def type(self, tag: TypeTag) -> Type:
        kind: Type = self.runtime_type(tag).public
        return kind

    def known_type(self, tag: TypeTag) -> Type | None:
        """The modules of phantom type arguments are not needed, and so not read."""
        try:
            kind = self.loader.type(to_token(tag))
            known: Type = kind.public
            return known if kind.shape else None
        except (Fault, Refusal):
            return None

    def tag(self, kind: Type) -> TypeTag:
        if isinstance(kind, CompiledStruct | FunctionType):
            return kind.runtime.tag
        if kind is STRING:
            return TypeTag("String", (), FRAMEWORK, "string")
        return TypeTag(kind.name, tuple(map(self.tag, kind.arguments)))

    def group(self, kind: Type) -> TypeTag | None:
        return self.loader.group(kind.runtime) if isinstance(kind, CompiledStruct) else None

    def parameter_names(self, module: Module, function: str) -> tuple[str, ...]:
        """Bytecode has none, but its source map has, and so has a port of it."""
        if names := self.sources.of(module).parameter_names(function):
            return names
        spelling = self._spelling(module)
        names = spelling.parameters.get(function, ()) if spelling else ()
        return names if len(names) == len(module.functions[function].handle.parameters) else ()

    def _package(self, address: Address) -> str:
        return next((name for name, a in self.addresses.items() if a == address), address.short)

    def _spelling(self, module: Module) -> Spelling | None:
        address, name = module.id
        return None if tokens.is_special(address) else self.spellings(self._package(address), name)

    def add_sources(self, path: Path) -> bool:
        self._described.clear()
        self._signatures.clear()
        return self.sources.add(path)

    def saved_builds(self) -> list[SavedBuild]:
        return list(map(save, self.sources.builds))

    def add_saved_builds(self, saved: Sequence[SavedBuild]) -> None:
        if saved:
            self._described.clear()
            self._signatures.clear()
            self.sources.add_saved(saved)

    def add_published(
        self, address: Address, package: str, zipped: Mapping[str, tuple[bytes, bytes]]
    ) -> None:
        self._described.clear()
        self._signatures.clear()
        modules = filter(None, (self.loader.find((address, name)) for name in zipped))
        self.sources.add_published(Published(Path("on-chain", package), zipped), modules)

    def check_replaceable(self) -> None:
        return

    def _types(self, listed: Iterable[tokens.Token], types: Sequence[TypeTag]) -> list[Type]:
        try:
            filled = tokens.substitute_all(tuple(listed), tuple(map(to_token, types)))
            return [self.loader.type(token).public for token in filled]
        except IndexError:
            raise Refusal(
                "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH", "it lacks a type argument."
            ) from None
        except Fault as fault:
            raise Refusal(fault.status, fault.detail) from None

    def _supplied(self, function: FunctionDefinition, types: Sequence[TypeTag]) -> list[Type]:
        parameters = function.handle.parameters
        for tag in types:
            self.runtime_type(tag)
        return self._types((p for p in parameters if p not in tokens.SIGNER_TOKENS), types)

    def signature_in(
        self, module: Module, name: str, types: Sequence[TypeTag]
    ) -> FunctionSignature:
        function = module.functions[name]
        handle = function.handle
        check_constraints(name, handle.type_parameters, [self.runtime_type(tag) for tag in types])
        names = self.parameter_names(module, name) or [
            f"arg{number}" for number in range(len(handle.parameters))
        ]
        pairs = zip(names, handle.parameters, strict=True)
        supplied = [label for label, token in pairs if token not in tokens.SIGNER_TOKENS]
        return FunctionSignature(
            dict(zip(supplied, self._supplied(function, types), strict=True)),
            len(names) - len(supplied),
            self._types(handle.results, types),
            function.is_entry,
            module.metadata.is_view(name),
        )

    def signature(self, function: TypeTag) -> FunctionSignature:
        loader, known = self.loader, self._signatures.get(function)
        if not known or known[0] is not loader:
            module, _ = self._definition(function)
            known = loader, self.signature_in(module, function.name, function.arguments)
            self._signatures[function] = known
        return known[1]

    def _definition(self, function: TypeTag) -> tuple[Module, FunctionDefinition]:
        if not function.address:
            raise InputError(f"{function} is not a function.")
        return self.loader.function((function.address, function.module), function.name)

    def literals(self, module: ModuleInfo) -> Iterator[tuple[Type, bytes]]:
        compiled = self.loader.module((module.address, module.name))
        yield from ((self.loader.type(token).public, data) for token, data in compiled.constants)
        for function in compiled.functions.values():
            for name, number, _ in function.code:
                kind = PRIMITIVES.get(opcodes.BY_NAME[name].operand)
                if kind and name.startswith("Ld"):
                    yield kind, kind.encode(number)

    def listing(self, function: TypeTag) -> str:
        from move_emu.engines.bytecode import listing  # It brings the translator, which is slow.

        return listing.listing(self._runner, function)

    def argument_types(self, function: TypeTag) -> list[Type]:
        return self._supplied(self._definition(function)[1], function.arguments)

    def script_argument_types(self, code: bytes, types: Sequence[TypeTag]) -> list[Type]:
        return self._supplied(read_script(code).functions["main"], types)

    def script_signature(self, code: bytes, types: Sequence[TypeTag]) -> FunctionSignature:
        return self.signature_in(read_script(code), "main", types)

    def script_info(self, code: bytes) -> FunctionInfo:
        script = read_script(code)
        return describing.function(script, "main", self.parameter_names(script, "main"))

    def _describe(self, module: Module) -> ModuleInfo:
        package = self._package(module.id[0])
        known = self._described.get(module)
        if not known or known.package != package:
            names = functools.partial(self.parameter_names, module)
            known = describing.describe(module, package, names)
            if spelling := self._spelling(module):
                known = attrs.evolve(known, constants={**spelling.constants, **known.constants})
            self._described[module] = known
        return known

    def module_at(self, address: Address | None, name: str) -> ModuleInfo | None:
        module = self.loader.find((address, name)) if address else None
        return self._describe(module) if module else None

    def modules(self) -> Iterable[ModuleInfo]:
        return [self._describe(self.loader.module(id_)) for id_ in self.loader.ids()]

    def modules_at(self, address: Address) -> Iterable[ModuleInfo]:
        loader = self.loader
        return [self._describe(loader.module(id_)) for id_ in loader.ids() if id_[0] == address]

    def modules_named(self, name: str) -> Iterable[ModuleInfo]:
        loader = self.loader
        return [self._describe(loader.module(id_)) for id_ in loader.ids() if id_[1] == name]

    def size(self, address: Address, module: str) -> int | None:
        found = self.loader.find((address, module))
        return len(found.data) if found else None

    def module_abi(self, code: bytes, phantoms: bool = False) -> dict[str, Any] | None:
        try:
            return abi.describe(self._describe(read_module(code, "a module")), phantoms)
        except MalformedCodeError:
            return None

    def script_abi(self, code: bytes) -> dict[str, Any] | None:
        try:
            return abi.function(describing.function(read_script(code), "main"))
        except MalformedCodeError:
            return None
