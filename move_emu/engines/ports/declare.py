"""How a package, a module and its functions are declared."""

import copy
import functools
import sys
import typing
from collections.abc import Callable, Iterator, Mapping
from types import FunctionType, ModuleType
from typing import Any, Literal, NoReturn, TypeVar, dataclass_transform

import attrs

from move_emu.engines.ports.structs import Definition, Struct, define_struct, evaluate
from move_emu.move.address import Address
from move_emu.move.errors import SafetyError
from move_emu.move.types import NO_ABILITIES, Ability
from move_emu.vm.modules import Visibility

F = TypeVar("F", bound=Callable[..., Any])
S = TypeVar("S", bound=type[Struct])
V = TypeVar("V")

Body = Literal["python", "inline", "native", "constant"]


@attrs.frozen
class Parameter:
    name: str
    annotation: Any
    names_type: bool
    """It is annotated `type[T]`, and passes a type argument rather than a value."""


@attrs.define(eq=False)
class Function:
    module: "Module"
    name: str
    python: FunctionType
    visibility: Visibility
    body: Body = "python"
    is_entry: bool = False
    is_view: bool = False
    owner: Definition | None = None
    """The struct that it is a method of."""

    @property
    def path(self) -> str:
        return f"{self.module.package}::{self.module.name}::{self.name}"

    def key(self, digest: str = "") -> str:
        """Its name in an instruction table. `digest` is that of its control flow."""
        return "@".join(filter(None, (self.path, self.module.release, digest)))

    @functools.cached_property
    def scope(self) -> dict[str, Any]:
        """The names that its code can see."""
        python: Any = self.python
        outer: dict[str, Any] = python.__globals__
        cells = zip(python.__code__.co_freevars, python.__closure__ or (), strict=True)
        enclosing = {name: cell.cell_contents for name, cell in cells}
        return outer | enclosing if enclosing else outer

    @functools.cached_property
    def parameters(self) -> list[Parameter]:
        code, hints = self.python.__code__, self.python.__annotations__
        parameters = []
        for name in code.co_varnames[: code.co_argcount]:
            if name == "self" and self.owner:
                generic: Any = self.owner.python
                hint = generic[self.owner.parameters] if self.owner.parameters else generic
            elif name in hints:
                hint = evaluate(hints[name], self.scope)
            else:
                raise SafetyError(f"{self.path}: the parameter {name} needs a type.")
            names_type = typing.get_origin(hint) is type
            parameters.append(Parameter(name, hint.__args__[0] if names_type else hint, names_type))
        return parameters

    @functools.cached_property
    def returns(self) -> tuple[Any, ...]:
        hint = evaluate(self.python.__annotations__.get("return"), self.scope)
        if typing.get_origin(hint) is tuple and ... not in hint.__args__:
            return typing.get_args(hint)
        return () if hint is None else (hint,)

    @functools.cached_property
    def type_parameters(self) -> tuple[TypeVar, ...]:
        """Those of its struct, then the others in the order in which they first appear."""
        found = list(self.owner.parameters if self.owner else ())
        for parameter in self.parameters:
            found += _type_variables(parameter.annotation)
        return tuple(dict.fromkeys(found))


def _type_variables(annotation: Any) -> Iterator[TypeVar]:
    if isinstance(annotation, TypeVar):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from _type_variables(inner)


def function_of(value: object) -> Function | None:
    """The declaration behind a decorated function."""
    return getattr(value, "move_function", None) if isinstance(value, FunctionType) else None


class Module:
    """A Move module. Its methods are the decorators that declare what is in it.

    Its constants are the upper-case numbers of `constants`, by default the declaring file.
    """

    def __init__(
        self,
        package: str,
        name: str,
        *,
        friends: tuple[str, ...] = (),
        constants: ModuleType | None = None,
    ) -> None:
        self.package = package
        self.name = name
        self.friends = friends
        self.release: str | None = None
        self._scope = vars(constants) if constants else sys._getframe(1).f_globals
        self._functions: list[Function] = []
        self._structs: list[tuple[str | None, Definition]] = []

    @property
    def id(self) -> tuple[str, str]:
        return self.package, self.name

    def only(self, release: str) -> "Module":
        """The same module, for declaring what only one release of the package has."""
        variant = copy.copy(self)
        variant.release = release
        return variant

    def functions(self, release: str) -> dict[str, Function]:
        return {
            function.name: function
            for function in self._functions
            if function.module.release in (None, release) and function.body != "inline"
        }

    def structs(self, release: str) -> dict[str, Definition]:
        return {struct.name: struct for only, struct in self._structs if only in (None, release)}

    def constants(self) -> dict[str, int]:
        return {n: v for n, v in self._scope.items() if n.isupper() and isinstance(v, int)}

    def error_name(self, code: int) -> str | None:
        """The constant behind an abort code, found as a node finds it."""
        errors = {v: n for n, v in reversed(self.constants().items()) if n.startswith("E")}
        return errors.get(code & 0xFFF) or errors.get(code)

    def _declare(
        self, python: F, visibility: Visibility, body: Body = "python", **flags: bool
    ) -> F:
        if declared := function_of(python):  # `entry` or `view`, over a visibility.
            declared.is_entry |= flags.get("is_entry", False)
            declared.is_view |= flags.get("is_view", False)
            return python
        assert isinstance(python, FunctionType)
        name = python.__name__.removesuffix("_")
        function = Function(self, name, python, visibility, body)
        function.is_entry, function.is_view = "is_entry" in flags, "is_view" in flags
        self._functions.append(function)

        def outside(*_: object, **__: object) -> NoReturn:
            raise SafetyError(
                f"{function.path} is a Move function. Call it from another, or through a Chain."
            )

        outside.__name__, outside.__doc__ = python.__name__, python.__doc__
        vars(outside)["move_function"] = function
        return typing.cast(F, outside)

    def public(self, python: F) -> F:
        return self._declare(python, "public")

    def friend(self, python: F) -> F:
        return self._declare(python, "friend")

    def private(self, python: F) -> F:
        return self._declare(python, "private")

    def entry(self, python: F) -> F:
        """A transaction may call it. Public, unless put above another visibility."""
        return self._declare(python, "public", is_entry=True)

    def view(self, python: F) -> F:
        """It may be called as a view. Public, unless put above another visibility."""
        return self._declare(python, "public", is_view=True)

    def inline(self, python: F) -> F:
        """A private helper with no frame of its own: its gas belongs to its caller."""
        return self._declare(python, "private", "inline")

    def native(self, python: F) -> F:
        """Implemented by the VM. Private, unless its name is listed as public there."""
        return self._declare(python, "private", "native")

    def getters(self, kind: object, *names: str) -> None:
        """Declare the view `get_NAME` for each of these constants, which are of type `kind`."""
        for name in names:
            getter = _constant(self._scope[name])
            getter.__name__, getter.__annotations__ = f"get_{name}", {"return": kind}
            self._declare(getter, "public", "constant", is_view=True)

    @dataclass_transform(eq_default=False)
    def struct(
        self,
        abilities: Ability = NO_ABILITIES,
        *,
        group: type[Struct] | None = None,
        immutable: bool = False,
        name: str | None = None,
        event: bool = False,
    ) -> Callable[[S], S]:
        """`name` is for a struct whose Move name its class cannot have. `event` is `#[event]`."""

        def declare(cls: S) -> S:
            cls.__name__ = name or cls.__name__
            defined = define_struct(cls, self.id, abilities, group, immutable)
            defined.definition.is_event = event
            self._structs.append((self.release, defined.definition))
            for member in vars(defined).values():
                if method := function_of(getattr(member, "__func__", member)):
                    method.owner = defined.definition
            return typing.cast(S, defined)

        return declare


def _constant(value: object) -> Callable[[], object]:
    return lambda: value


@attrs.frozen
class Placeholder:
    """A global of a port that each chain fills in for itself."""

    kind: Literal["address", "setting"]
    name: str
    default: Any = None


def named_address(package: str) -> Address:
    """Inside a Move function, the address at which the running chain has `package`."""
    return typing.cast(Address, Placeholder("address", package))


def setting(name: str, default: V) -> V:
    """A constant that users may change for one chain, with `Chain(settings={name: value})`."""
    return typing.cast(V, Placeholder("setting", name, default))


@attrs.frozen(eq=False)
class Package:
    """One release of a package. Its modules' `init_module` functions run in the order given."""

    name: str
    address: str
    modules: tuple[Module, ...]
    release: str = "1"
    sizes: Mapping[str, int] = attrs.Factory(dict)
    """Bytecode size by module, which loading it is charged by."""
    settings: Mapping[str, range] = attrs.Factory(dict)
    """The values that each of its settings may take."""
    trusted: bool = False
    """Its calls are type-checked when first linked, not each time they run."""
    has_views: bool = True
    partial: bool = False
    """Only some of its functions have ports, so a missing one may exist on the chain."""
    preinstalled: bool = True
    """Every chain has it. Otherwise, only a chain that asks for it by name."""
    inlines: Callable[[str, str], bool] | None = None
    """Whether its compiler folded a callee into a caller, both given as `module::function`."""
    older_sizes: Mapping[str, int] = attrs.Factory(dict)
    """Those of `sizes` that were different in the older build, by the compiler of 2023."""
    successors: Mapping[str, str] = attrs.Factory(dict)
    """By function, the one that has its code in the next release, if that has another name."""

    def size(self, module: str, older_build: bool) -> int | None:
        return (older_build and self.older_sizes.get(module)) or self.sizes.get(module)
