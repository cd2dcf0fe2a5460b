"""The types of running code: one object for each instantiated type."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import StructDefinition
from move_emu.engines.bytecode.binary.tokens import COPY, DROP, KEY, STORE, ModuleId, Token
from move_emu.engines.bytecode.values import closures, expressions, readers, walking
from move_emu.engines.bytecode.values.function_sizes import FunctionSizes
from move_emu.engines.bytecode.values.layouts import MAX_AGGREGATORS, MAX_VALUE_DEPTH, UNIT, Layout
from move_emu.engines.bytecode.values.tags import tag_cost, to_tag
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Fault, Halt, Refusal
from move_emu.move.tags import TypeTag

MAX_TAG_NESTING = 8
"""The VM cannot encode a tag that nests deeper."""
NO_LAYOUT = (b"",)
"""The keys of a layout that fails. This one is never loaded, so every use walks it, and fails."""
_MAX_LAYOUT_NODES = 512
_MAX_TAG_COST = 5000
_WIDTHS = {"bool": 1, "address": 32}


class Types(Protocol):
    """What a type asks of the loader that made it."""

    function_sizes: FunctionSizes

    def type(self, token: Token) -> "RuntimeType": ...

    def struct(self, module: ModuleId, name: str) -> StructDefinition: ...

    def describe(self, kind: "RuntimeType") -> Any: ...

    def captured_types(self, closure: closures.Closure) -> Sequence["RuntimeType"]: ...


def module_key(module: ModuleId) -> bytes:
    """Names a module in sets that are consulted often, as bytes keep their hash."""
    return module[0] + module[1].encode()


class RuntimeType(Layout):
    arguments: tuple["RuntimeType", ...]

    def __init__(self, token: Token, types: Types) -> None:
        self.token = token
        self._types = types
        self.kind = token if isinstance(token, str) else token[0]
        if self.kind == "parameter":
            raise MalformedCodeError(f"a function lacks a type parameter that it uses: {self}.")
        if self.kind == "layout":
            self.kind = "struct"
        self.arguments = tuple(map(types.type, tokens.children(token)))
        if isinstance(token, str) and token[1:].isdigit():
            self.kind, self.width, self.signed = "integer", int(token[1:]) // 8, token[0] == "i"
        elif token[0] == "struct":
            _, address, module, _, _ = token
            self.module = Address(address), module
        else:
            self.width = _WIDTHS.get(self.kind, 0)
        self.nodes: int = 1 + sum(argument.nodes for argument in self.arguments)
        """The size of its tree of type arguments, which creating the type is charged by."""
        self.nesting: int = 1 + max((argument.nesting for argument in self.arguments), default=0)
        if self.kind != "function" and any(a.kind in ("&", "&mut") for a in self.arguments):
            raise MalformedCodeError(f"the type {self} holds a reference.")

    def __repr__(self) -> str:
        is_captured = any(token[0] == "layout" for token in tokens.walk(self.token))
        return "captured struct" if is_captured else str(self.tag)

    @property
    def tag(self) -> TypeTag:
        return to_tag(self.token)

    @functools.cached_property
    def definition(self) -> StructDefinition:
        assert self.module
        definition = self._types.struct(self.module, tokens.struct_name(self.token))
        if len(definition.handle.parameters) != len(self.arguments):
            count = len(definition.handle.parameters)
            detail = f"{self.tag.path} takes {count} type arguments."
            raise Refusal("NUMBER_OF_TYPE_ARGUMENTS_MISMATCH", detail)
        return definition

    @functools.cached_property
    def is_enum(self) -> bool:
        if self.module:
            return self.definition.is_enum
        return bool(self.token[1]) if self.kind == "struct" else self.kind == "signer"

    @functools.cached_property
    def variants(self) -> Sequence[Sequence["RuntimeType"]]:
        listed: Iterable[Iterable[Token]] = [["address"], ["address", "address"]]
        if self.module:
            arguments = tokens.children(self.token)
            listed = [
                [tokens.substitute(token, arguments) for _, token in variant.fields]
                for variant in self.definition.variants
            ]
        elif self.kind == "struct":
            _, _, listed = self.token  # The layout of a struct that a function value captured.
        variants = [[self._types.type(token) for token in fields] for fields in listed]
        if not variants or any(f.kind in ("&", "&mut") for fields in variants for f in fields):
            raise MalformedCodeError(f"the struct {self} is native, or holds a reference.")
        return variants

    @functools.cached_property
    def ability_bits(self) -> int:
        if self.kind == "function":
            return tokens.function_type(self.token).abilities
        if not self.module:
            own = {"signer": DROP, "&": COPY | DROP, "&mut": COPY | DROP}.get(self.kind)
            return own or (self.inner.ability_bits & ~KEY if self.arguments else KEY - 1)
        handle = self.definition.handle
        bits = handle.abilities
        for (_, is_phantom), argument in zip(handle.parameters, self.arguments, strict=True):
            if not is_phantom:
                held = argument.ability_bits
                bits &= held & ~KEY | (KEY if held & STORE else 0)
        return bits

    def walk_layout(self) -> Iterator[bytes]:
        """The modules that the VM charges for, in order, when it works out how to store a value."""
        structs: set[RuntimeType] = set()
        pending, count = [(self, 1)], 0
        while pending:
            (kind, depth), count = pending.pop(), count + 1
            if count > _MAX_LAYOUT_NODES:
                raise Fault("TOO_MANY_TYPE_NODES", f"the layout of {self} is too large")
            walking.check_depth(depth)
            if kind.kind == "vector":
                pending.append((kind.inner, depth + 1))
            elif kind.module and kind not in structs:
                structs.add(kind)
                if not tokens.is_special(kind.module[0]):
                    yield module_key(kind.module)
                fields = [(field, depth + 1) for variant in kind.variants for field in variant]
                pending += reversed(fields)

    @functools.cached_property
    def layout_keys(self) -> tuple[bytes, ...]:
        """Those modules, or `NO_LAYOUT`."""
        try:
            return tuple(dict.fromkeys(self.walk_layout()))
        except Halt:
            return NO_LAYOUT

    def checked_tag(self) -> TypeTag:
        """Its tag, where running code needs one. The VM limits how long that may be."""
        if tag_cost(self.token) > _MAX_TAG_COST:
            raise Fault("TYPE_TAG_LIMIT_EXCEEDED", "a type's name is too long")
        return self.tag

    @functools.cached_property
    def abstract_size(self) -> Callable[[Any], int]:
        measure = expressions.compile_operation("abstract_size", self)
        if not self.shape.may_be_too_deep:
            return measure

        def checked(value: Any) -> int:
            walking.check_depth(walking.depth(self, value) - 1)  # Here the VM counts from 0.
            return int(measure(value))

        return checked

    def copied_size(self, value: Any) -> int:
        """The abstract size of a value that is about to be copied."""
        if self.shape.may_be_too_deep:
            walking.check_depth(walking.depth(self, value))
        return self.abstract_size(value)

    def read_size(self, value: Any) -> int:
        """That of a value that is about to be read through a reference. `check_read` follows."""
        return self.copied_size(value) if self.kind == "function" else self.abstract_size(value)

    def check_read(self, value: Any) -> None:
        """A reference leads to a function value by way of what holds it, one level more."""
        if self.shape.may_be_too_deep:
            levels = walking.depth(self, value)
            walking.check_depth(levels + 1 if self.kind == "function" else levels)

    def compared_size(self, value: Any) -> int:
        """The abstract size as the VM finds it for a comparison."""
        return self.abstract_size(value) + walking.unpacked_size(self, value)

    def referenced_size(self, value: Any) -> int:
        """The same behind a reference, where the VM finds each function value one level deeper."""
        if self.shape.has_functions:
            walking.check_depth(walking.function_depth(self, value))
        return self.compared_size(value)

    def is_too_deep_to_encode(self, value: Any) -> bool:
        """Its layout has passed, so only what function values capture can be at fault."""
        return self.shape.has_functions and walking.depth(self, value) > MAX_VALUE_DEPTH

    @functools.cached_property
    def has_encodable_name(self) -> bool:
        """As a resource, whose own struct does not count toward the nesting of its tag."""
        return all(argument.tag_nesting <= MAX_TAG_NESTING for argument in self.arguments)

    @functools.cached_property
    def is_always_storable(self) -> bool:
        """If not, the session checks each value that is written."""
        may_be_crowded = self.shape.aggregators > MAX_AGGREGATORS
        return self.has_encodable_name and not (may_be_crowded or self.shape.has_functions)

    @functools.cached_property
    def tag_nesting(self) -> int:
        """How many vectors, structs and function types lie inside one another in its tag."""
        below = max((argument.tag_nesting for argument in self.arguments), default=0)
        return below + 1 if self.kind in ("vector", "struct", "function") else below

    def heap_size(self, value: Any) -> int:
        """What a value counts toward the memory quota, beyond its own place on the stack."""
        return self.abstract_size(value) - UNIT

    @functools.cached_property
    def size(self) -> Callable[[Any], int]:
        return expressions.compile_operation("size", self)

    @functools.cached_property
    def clone(self) -> Callable[[Any], Any]:
        return expressions.compile_operation("clone", self)

    @functools.cached_property
    def encode(self) -> Callable[[Any], bytes]:
        return expressions.compile_operation("encode", self)

    @functools.cached_property
    def read(self) -> readers.Read:
        if self.kind == "function":
            types = self._types
            return lambda reader: closures.read_closure(reader, types.type, types.function_sizes)
        return readers.reader_of(self)

    def decode(self, data: bytes) -> Any:
        reader = bcs.Reader(data)
        try:
            value = self.read(reader)
        except RecursionError:
            raise reader.error("function values nest too deeply") from None
        reader.finish()
        return value

    @functools.cached_property
    def public(self) -> Any:
        """The same type as users meet it: a `Type`, whose values are plain data."""
        return self._types.describe(self)

    def captured_types(self, value: closures.Closure) -> Sequence["RuntimeType"]:
        """For a function type: those by which to show what a value of it captures."""
        return self._types.captured_types(value)

    def to_json(self, value: Any) -> Any:
        return self.public.to_json(self.public.decode(self.encode(value)))

    def to_python(self, value: Any) -> Any:
        return self.public.to_python(self.public.decode(self.encode(value)))
