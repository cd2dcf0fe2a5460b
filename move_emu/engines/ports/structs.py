"""Structs: how they are declared as Python classes, and their instantiated types."""

import functools
import sys
import threading
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, TypeVar

import attrs

from move_emu.engines.ports.equality import same
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import InputError, SafetyError
from move_emu.move.structs import StructType, held_by, some
from move_emu.move.types import (
    ADDRESS,
    BOOL,
    BYTES,
    COPY,
    DROP,
    INTEGERS,
    KEY,
    NO_ABILITIES,
    SIGNER,
    STORE,
    STRING,
    Ability,
    Integer,
    Signer,
    Type,
    ability_names,
    vector_of,
)

Phantom = Annotated[object, "phantom"]
"""The bound of a type variable that no field holds a value of."""

_BUILT_IN: dict[object, Type] = {
    bool: BOOL,
    Address: ADDRESS,
    bytes: BYTES,
    str: STRING,
    Signer: SIGNER,
}
_INSTANTIATING = threading.RLock()


class Struct:
    """The base of every struct. Only a running Move function can build or change one."""

    __slots__ = ("_home",)
    _home: Any
    """The stored item that holds this value, which the VM keeps up to date."""
    definition: ClassVar["Definition"]
    move_type: ClassVar["PortStructType"]

    def __new__(cls, *_: object, **__: object) -> "typing.Self":
        raise SafetyError(f"a {cls.__name__} can be built only by a function of its own module.")

    def __setattr__(self, name: str, value: object = None) -> None:
        raise SafetyError(
            f"a {type(self).__name__} can be changed only by a function of its own module."
        )

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        """By value, as in Move."""
        if not isinstance(other, Struct) or other.definition is not self.definition:
            return False
        return all(same(getattr(self, n), getattr(other, n)) for n in self.definition.fields)

    # Two equal coins are still two coins to the sets that track ownership.
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.move_type.to_python(self)}"


@attrs.define(eq=False)
class Definition:
    """A struct before its type parameters are filled in."""

    module: tuple[str, str]
    python: type[Struct]
    abilities: Ability
    group: type[Struct] | None
    immutable: bool
    """No field is ever assigned, so copies may share one object."""
    is_event: bool = False
    instances: dict[tuple[Type, ...], "PortStructType"] = attrs.Factory(dict)

    @property
    def name(self) -> str:
        return self.python.__name__

    @property
    def parameters(self) -> tuple[TypeVar, ...]:
        return getattr(self.python, "__parameters__", ())

    @functools.cached_property
    def fields(self) -> dict[str, Any]:
        """Annotations by attribute name."""
        scope = vars(sys.modules[self.python.__module__])
        return {
            field.name: evaluate(field.type, scope)
            for field in attrs.fields(typing.cast(Any, self.python))
        }

    def instantiate(self, arguments: tuple[Type, ...]) -> "PortStructType":
        with _INSTANTIATING:
            if arguments not in self.instances:
                if len(arguments) != len(self.parameters):
                    raise SafetyError(
                        f"{self.name} takes {len(self.parameters)} type arguments, "
                        f"not {len(arguments)}."
                    )
                check_constraints(self.name, self.parameters, arguments)
                self.instances[arguments] = PortStructType(self, arguments)
            return self.instances[arguments]


def define_struct(
    cls: type[Struct],
    module: tuple[str, str],
    abilities: Ability,
    group: type[Struct] | None,
    immutable: bool,
) -> type[Struct]:
    """Turn an annotated class into a struct of `module`."""
    cls = attrs.define(
        cls,
        init=False,
        eq=False,
        repr=False,
        match_args=False,
        weakref_slot=False,
        getstate_setstate=False,
        on_setattr=attrs.setters.NO_OP,
    )
    cls.definition = Definition(module, cls, abilities, group, immutable)
    return cls


class PortStructType(StructType):
    """Its values belong to a subclass of the declared class, so each value knows its type."""

    python: type[Struct]

    def __init__(self, definition: Definition, arguments: tuple[Type, ...]) -> None:
        self.definition = definition
        self.name = definition.name
        self.arguments = arguments
        self.nodes = 1 + sum(argument.nodes for argument in arguments)
        self.holds_structs = not definition.immutable
        self.is_option = (*definition.module, self.name) == ("framework", "option", "Option")
        self.is_box = (*definition.module, self.name) == ("framework", "table", "Box")
        self.is_object = (*definition.module, self.name) == ("framework", "object", "Object")
        bindings = dict(zip(definition.parameters, arguments, strict=True))
        self.attributes = {
            name: resolve(hint, bindings) for name, hint in definition.fields.items()
        }
        # `for` is a field's name in Move, and is written `for_` as an attribute.
        self.fields = {name.removesuffix("_"): kind for name, kind in self.attributes.items()}
        self.abilities = definition.abilities
        for parameter, argument in bindings.items():
            if not is_phantom(parameter):
                held = argument.abilities
                self.abilities &= held | KEY if STORE in held else held & ~KEY
        self.droppable = DROP in self.abilities
        needed = self.abilities & (COPY | DROP | STORE) | (
            STORE if KEY in self.abilities else NO_ABILITIES
        )
        for name, kind in self.attributes.items():
            if needed not in kind.abilities:
                missing = ability_names(needed & ~kind.abilities)
                raise SafetyError(f"the field {self.name}.{name} lacks {' and '.join(missing)}.")
        fields = self.attributes.items()
        self.nested = [(name, kind) for name, kind in fields if kind.holds_structs]
        self._varying = [(name, kind.size) for name, kind in fields if not kind.fixed_size]
        # A struct with no fields is compiled with one, `dummy_field`, that is always false.
        self._constant_size = sum(kind.fixed_size or 0 for _, kind in fields) if fields else 1
        self.fixed_size = None if self._varying else self._constant_size
        self.python = type(self.name, (definition.python,), {"__slots__": (), "move_type": self})

    @functools.cached_property
    def pack(self) -> Callable[..., Any]:
        """Builds a value from checked fields. Generated, as a loop over them is thrice as slow."""
        thawed = {
            "__slots__": (),
            "__setattr__": object.__setattr__,
            "__delattr__": object.__delattr__,
        }
        scope: dict[str, Any] = {
            "_new": object.__new__,
            "_type": type,
            "_thawed": type(self.name, (self.python,), thawed),
            "_frozen": self.python,
        }
        lines = [f"def {self.name}({', '.join(self.attributes)}):", "_value = _new(_thawed)"]
        for name, kind in self.attributes.items():
            scope[f"_check_{name}"], scope[f"_class_{name}"] = kind.check, kind.python
            wrong = f"_type({name}) is not _class_{name}"
            if isinstance(kind, Integer):
                wrong += f" or {name} >> {kind.bits}"
            elif kind.python is tuple:
                wrong += f" or {name}"
            lines.append(f"_value.{name} = _check_{name}({name}) if {wrong} else {name}")
        lines += ["_value._home = None", "_value.__class__ = _frozen", "return _value"]
        exec("\n    ".join(lines), scope)
        return typing.cast(Callable[..., Any], scope[self.name])

    def _items(self, value: Struct) -> Iterator[tuple[str, Type, Any]]:
        for name, kind in self.attributes.items():
            yield name.removesuffix("_"), kind, getattr(value, name)

    def encode(self, value: Struct) -> bytes:
        parts = [kind.encode(getattr(value, name)) for name, kind in self.attributes.items()]
        return b"".join(parts) or b"\0"

    def read(self, reader: bcs.Reader) -> Any:
        if not self.attributes:
            BOOL.read(reader)
        fields = [kind.read(reader) for kind in self.attributes.values()]
        if self.is_option and len(fields[0]) > 1:
            raise reader.error("an Option holds at most one value")
        return self.pack(*fields)

    def size(self, value: Struct) -> int:
        total = self._constant_size
        for name, size in self._varying:
            total += size(getattr(value, name))
        return total

    def coerce(self, value: object) -> Any:
        if self.is_option:
            value = {"vec": held_by(self, value)}
        if self.is_object and not isinstance(value, Mapping):
            value = {"inner": value}
        names = list(self.fields)
        if not isinstance(value, Mapping) or set(value) - {"dummy_field"} != set(names):
            raise InputError(f"expected a {self}, with the fields {', '.join(names)}.")
        kinds = self.attributes.values()
        fields = [kind.coerce(value[name]) for name, kind in zip(names, kinds, strict=True)]
        return self.pack(*fields)

    def to_json(self, value: Struct) -> dict[str, Any]:
        fields = {name: kind.to_json(field) for name, kind, field in self._items(value)}
        return fields or {"dummy_field": False}

    def to_python(self, value: Struct) -> Any:
        fields = {name: kind.to_python(field) for name, kind, field in self._items(value)}
        if self.is_option:
            return some(fields["vec"][0]) if fields["vec"] else None
        return fields

    def clone(self, value: Struct) -> Any:
        if not self.holds_structs:
            return value
        return self.pack(
            *[kind.clone(getattr(value, name)) for name, kind in self.attributes.items()]
        )


def evaluate(annotation: Any, scope: dict[str, Any]) -> Any:
    """An annotation that may have been written as a string."""
    return eval(annotation, scope) if isinstance(annotation, str) else annotation


def resolve(annotation: Any, bindings: Mapping[TypeVar, Type] | None = None) -> Type:
    """The Move type that a Python annotation stands for."""
    if isinstance(annotation, Type):
        return annotation
    if isinstance(annotation, TypeVar) and bindings and annotation in bindings:
        return bindings[annotation]
    origin = typing.get_origin(annotation) or annotation
    if origin is Annotated and isinstance(annotation.__metadata__[0], Type):
        return annotation.__metadata__[0]
    if origin in _BUILT_IN:
        return _BUILT_IN[origin]
    inner = [hint for hint in typing.get_args(annotation) if hint is not ...]
    if origin in (list, tuple, typing.get_origin(typing.Sequence)) and len(inner) == 1:
        element = resolve(inner[0], bindings)
        as_bytes = element is INTEGERS[8] and not isinstance(inner[0], TypeVar)
        return BYTES if as_bytes else vector_of(element)
    if isinstance(origin, type) and issubclass(origin, Struct):
        if "move_type" in vars(origin):
            return origin.move_type
        return origin.definition.instantiate(tuple(resolve(hint, bindings) for hint in inner))
    raise SafetyError(
        f"{annotation!r} is not a Move type. Use U8 to U256, bool, Address, Signer, bytes, str, "
        "Sequence[T] or a struct."
    )


def unify(annotation: Any, kind: Type, known: dict[TypeVar, Type]) -> None:
    """Add to `known` what `kind` shows of the type variables in `annotation`."""
    if isinstance(annotation, TypeVar):
        known.setdefault(annotation, kind)
    for inner, argument in zip(typing.get_args(annotation), kind.arguments, strict=False):
        unify(inner, argument, known)


def sample(vector: Sequence[Any]) -> Any:
    """An element that shows the type of them all, as an empty vector would not."""
    return next(filter(None, vector), vector[0])


def type_of_value(value: object) -> Type:
    """The type that a value shows by itself. A bare integer is a u64, as in Move."""
    if isinstance(value, Struct):
        return value.move_type
    if isinstance(value, list | tuple):
        return vector_of(type_of_value(sample(value)) if value else INTEGERS[64])
    return INTEGERS[64] if type(value) is int else resolve(type(value))


def is_phantom(parameter: TypeVar) -> bool:
    return "phantom" in getattr(parameter.__bound__, "__metadata__", ())


def constraints(parameter: TypeVar) -> Ability:
    """The abilities that a type variable asks for, as in `bound=Annotated[object, COPY]`."""
    marks = getattr(parameter.__bound__, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, Ability)), NO_ABILITIES)


def check_constraints(
    user: str, parameters: tuple[TypeVar, ...], arguments: tuple[Type, ...]
) -> None:
    for parameter, argument in zip(parameters, arguments, strict=True):
        if missing := constraints(parameter) & ~argument.abilities:
            raise SafetyError(
                f"{user} needs a type with {' and '.join(ability_names(missing))}, "
                f"which {argument} lacks."
            )
