"""The code on one chain: which release of each package is at which address."""

import difflib
from collections.abc import Iterable, Mapping

from move_emu.engines.ports.declare import Function, Module, Package
from move_emu.engines.ports.describing import Describer
from move_emu.engines.ports.structs import Definition, PortStructType, resolve
from move_emu.engines.ports.targets import Target
from move_emu.move.address import Address
from move_emu.move.errors import InputError, Refusal, SafetyError, UnsupportedError, suggest
from move_emu.move.tags import TypeTag
from move_emu.move.types import (
    BYTES,
    INTEGERS,
    NO_ABILITIES,
    PRIMITIVES,
    SIGNER,
    STRING,
    Type,
    Vector,
    vector_of,
)
from move_emu.vm.modules import LazyMapping, ModuleInfo
from move_emu.vm.program import FRAMEWORK, NEEDS_BYTECODE, FunctionSignature, ModuleSizes, Program

_STRING_TAG = TypeTag("String", (), FRAMEWORK, "string")


class ForeignType(Type):
    """A struct with no port, such as someone else's coin. It can only be a phantom argument."""

    abilities = NO_ABILITIES

    def __init__(self, tag: TypeTag, arguments: tuple[Type, ...]) -> None:
        self.tag = tag
        self.name = tag.name
        self.arguments = arguments
        self.nodes = 1 + sum(argument.nodes for argument in arguments)


class Published:
    """A module at its address."""

    def __init__(self, module: Module, package: Package, address: Address) -> None:
        self.module = module
        self.package = package
        self.address = address
        self.functions = module.functions(package.release)
        self.structs = module.structs(package.release)

    def __str__(self) -> str:
        return f"{self.address.short}::{self.module.name}"


class PortProgram(Program):
    def __init__(
        self,
        packages: Iterable[tuple[Package, Address]],
        settings: Mapping[str, int],
        foreign: ModuleSizes | None = None,
        older_build: bool = False,
    ) -> None:
        self.older_build = older_build
        self.foreign = foreign
        self.foreign_sizes: dict[tuple[Address, str], int] = {}
        """What `foreign` has answered so far."""
        self.settings = settings
        self.packages: dict[str, Package] = {}
        self.addresses: dict[str, Address] = {}
        self.releases: dict[str, str] = {}
        self._described: dict[Published, ModuleInfo] = {}
        self._targets: dict[TypeTag, Target] = {}
        self._ports: dict[tuple[str, str], Published] = {}
        self._at: dict[tuple[Address | None, str], Published] = {}
        self._types: dict[TypeTag, Type] = {_STRING_TAG: STRING}
        self._tags: dict[Type, TypeTag] = {STRING: _STRING_TAG}
        for package, address in packages:
            self.packages[package.name], self.addresses[package.name] = package, address
            self.releases[package.name] = package.release
            for module in package.modules:
                if module.package != package.name:
                    raise InputError(
                        f"the module {module.name} says that it is of {module.package}, "
                        f"but the package that lists it is {package.name}."
                    )
                if (address, module.name) in self._at:
                    raise InputError(f"two packages have a module {module.name} at {address}.")
                published = Published(module, package, address)
                self._ports[module.id] = self._at[address, module.name] = published
        allowed = {n: r for package in self.packages.values() for n, r in package.settings.items()}
        for name, value in settings.items():
            if name not in allowed:
                raise InputError(f"there is no setting {name}.{suggest(name, allowed)}")
            if value not in allowed[name]:
                raise InputError(f"{name} must be from {allowed[name][0]} to {allowed[name][-1]}.")

    def port_at(self, address: Address | None, name: str) -> Published | None:
        return self._at.get((address, name))

    def module_at(self, address: Address | None, name: str) -> ModuleInfo | None:
        published = self.port_at(address, name)
        return self._describe(published) if published else None

    def modules(self) -> list[ModuleInfo]:
        return [self._describe(published) for published in self._ports.values()]

    def _describe(self, published: Published) -> ModuleInfo:
        if published not in self._described:
            module, address, package = published.module, published.address, published.package
            functions, structs = published.functions, published.structs
            describe = Describer(self.tag, self.struct_tag)
            self._described[published] = ModuleInfo(
                address,
                module.name,
                package.name,
                tuple((address, name) for name in module.friends if self.port_at(address, name)),
                LazyMapping(
                    functions, lambda n: describe.function(functions[n], package.has_views)
                ),
                LazyMapping(structs, lambda n: describe.struct(structs[n])),
                module.constants(),
            )
        return self._described[published]

    def published(self, module: tuple[str, str]) -> Published:
        if module not in self._ports:
            raise SafetyError(f"{'::'.join(module)} is not published on this chain.")
        return self._ports[module]

    def _missing(self, tag: TypeTag, status: str, known: Iterable[str]) -> Refusal | InputError:
        """Why `tag` names nothing: the chain has no such thing, or we have no port of it."""
        published = self.port_at(tag.address, tag.module)
        here = [p for name, p in self.packages.items() if self.addresses[name] == tag.address]
        name = tag.name
        if not published:
            status, name = "LINKER_ERROR", tag.module
            known = [module.name for package in here for module in package.modules]
        if any(package.partial for package in here) or (not published and self._is_foreign(tag)):
            # It may well exist, so only a name that is very near is worth suggesting.
            near = difflib.get_close_matches(name, list(known), 1, 0.8)
            hint = f" Did you mean {near[0]}? If not, it" if near else " It"
            return UnsupportedError(f"there is no port of {tag.path}.{hint} {NEEDS_BYTECODE}")
        return Refusal(status, f"there is no {tag.path}.{suggest(name, known)}")

    def _is_foreign(self, tag: TypeTag) -> bool:
        return bool(self.foreign and tag.address) and self.size(*self.home(tag)) is not None

    def function(self, tag: TypeTag) -> Function:
        published = self.port_at(tag.address, tag.module)
        functions = published.functions if published else {}
        if tag.name not in functions:
            callable_ = [name for name, f in functions.items() if f.is_entry or f.is_view]
            raise self._missing(tag, "FUNCTION_RESOLUTION_FAILURE", callable_)
        return functions[tag.name]

    def target(self, tag: TypeTag) -> Target:
        if tag not in self._targets:
            function = self.function(tag)
            has_views = self.packages[function.module.package].has_views
            self._targets[tag] = Target(function, tuple(map(self.type, tag.arguments)), has_views)
        return self._targets[tag]

    def signature(self, function: TypeTag) -> FunctionSignature:
        return self.target(function).signature

    def argument_types(self, function: TypeTag) -> list[Type]:
        port = self.function(function)
        types = [self.type(argument) for argument in function.arguments]
        bindings = dict(zip(port.type_parameters, types, strict=False))
        kinds = [resolve(p.annotation, bindings) for p in port.parameters if not p.names_type]
        return [kind for kind in kinds if kind is not SIGNER]

    def type(self, tag: TypeTag) -> Type:
        if tag not in self._types:
            kind = self._types[tag] = self._resolve(tag)
            self._tags[kind] = tag
        return self._types[tag]

    def _resolve(self, tag: TypeTag) -> Type:
        arguments = tuple(map(self.type, tag.arguments))
        if tag.address is None:
            if tag.name != "vector" and tag.name not in PRIMITIVES:
                raise UnsupportedError(
                    f"ports have no type {tag}, so it needs bytecode: pass --code."
                )
            if tag.name != "vector":
                return PRIMITIVES[tag.name]
            return BYTES if arguments[0] is INTEGERS[8] else vector_of(arguments[0])
        published = self.port_at(tag.address, tag.module)
        structs = published.structs if published else {}
        if tag.name not in structs:
            if (not published or published.package.partial) and self._is_foreign(tag):
                return ForeignType(tag, arguments)
            raise self._missing(tag, "TYPE_RESOLUTION_FAILURE", structs)
        if len(arguments) != len(structs[tag.name].parameters):
            wanted = len(structs[tag.name].parameters)
            raise Refusal(
                "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH", f"{tag.path} takes {wanted} type arguments."
            )
        try:
            return structs[tag.name].instantiate(arguments)
        except SafetyError as error:
            raise Refusal("CONSTRAINT_NOT_SATISFIED", str(error)) from None

    def struct_tag(self, definition: Definition, arguments: tuple[Type, ...] = ()) -> TypeTag:
        published = self.published(definition.module)
        inner = tuple(map(self.tag, arguments))
        return TypeTag(definition.name, inner, published.address, published.module.name)

    def tag(self, kind: Type) -> TypeTag:
        if kind not in self._tags:
            if isinstance(kind, PortStructType):
                self._tags[kind] = self.struct_tag(kind.definition, kind.arguments)
            else:
                self._tags[kind] = TypeTag(kind.name, tuple(map(self.tag, kind.arguments)))
        return self._tags[kind]

    def group(self, kind: Type) -> TypeTag | None:
        group = kind.definition.group if isinstance(kind, PortStructType) else None
        return self.struct_tag(group.definition) if group else None

    def known_type(self, tag: TypeTag) -> Type | None:
        try:
            kind = self.type(tag)
        except (Refusal, UnsupportedError):
            return None
        return None if isinstance(kind, ForeignType) else kind

    @staticmethod
    def home(tag: TypeTag) -> tuple[Address, str]:
        assert tag.address
        return tag.address, tag.module

    def size(self, address: Address, module: str) -> int | None:
        if self.foreign:
            size = self.foreign_sizes[address, module] = self.foreign(address, module) or 0
            if size:
                return size
        published = self.port_at(address, module)
        return published.package.size(module, self.older_build) if published else None

    def layout_modules(self, kind: Type) -> set[tuple[Address, str]]:
        """The modules that must be loaded to learn how values of `kind` are laid out."""
        if isinstance(kind, Vector):
            return self.layout_modules(kind.element)
        if not isinstance(kind, PortStructType):
            return set()
        modules = {self.home(self.tag(kind))}
        return modules.union(*map(self.layout_modules, kind.attributes.values()))
