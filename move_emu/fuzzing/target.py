"""What is fuzzed: the functions to call, who calls them, and what must stay true."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from move_emu.chain import Chain
from move_emu.chain.assets import METADATA
from move_emu.chain.genesis import APT
from move_emu.errors import InputError, suggest
from move_emu.fuzzing import parts
from move_emu.fuzzing.calls import WAIT, Call, Calls, Knob
from move_emu.move.tags import TypeTag
from move_emu.move.types import INTEGERS, Integer, Type
from move_emu.vm.invocation import Encoded
from move_emu.vm.modules import FunctionInfo, ModuleInfo
from move_emu.vm.program import FRAMEWORK

INVARIANT = "invariant_"
USERS = "ace", "bee", "cad"
SPARES = "dan", "eva"
"""They send less often. Most flaws need few accounts, and more would hide them."""
DEPLOYER = "publisher"
Check = Callable[[Any], object]
"""An invariant in Python. It is broken if it returns False or raises an AssertionError."""
_PLAIN_TYPES = METADATA, TypeTag("u64"), TypeTag("address")


class Choices(NamedTuple):
    """What the user asks of a run. A name is `function`, `module::function`, or a module's."""

    only: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    arguments: tuple[tuple[str, object], ...] = ()
    """`parameter` or `function.parameter`, with a value, a `range`, or a `set` of values."""
    senders: tuple[str, ...] = ()
    faults: bool = False
    """Whether a failure that is no abort is a finding."""
    depth: int = 80
    """The most steps in a sequence."""


class Entry(NamedTuple):
    """An entry function."""

    tag: TypeTag
    info: FunctionInfo

    @property
    def name(self) -> str:
        return f"{self.tag.module}::{self.tag.name}"

    @property
    def signers(self) -> int:
        return sum(kind in ("signer", "&signer") for kind in self.info.parameters)


def _is_named(tag: TypeTag, name: str) -> bool:
    return name in (tag.name, tag.module, f"{tag.module}::{tag.name}")


def _functions(modules: Iterable[ModuleInfo]) -> Iterator[Entry]:
    for module in modules:
        for name, info in module.functions.items():
            yield Entry(TypeTag(name, (), module.address, module.name), info)


class Target:
    def __init__(
        self,
        chain: Chain,
        modules: Sequence[ModuleInfo],
        choices: Choices,
        checks: Iterable[Check] = (),
        with_tests: Sequence[ModuleInfo] = (),
    ) -> None:
        """`with_tests` are the modules of a build for tests, which only add invariants."""
        self.chain, self.modules, self.choices = chain, modules, choices
        self.senders = {name: chain.address(name) for name in choices.senders}
        self.notes: list[str] = []
        """What is left out, and why."""
        self.invariants: dict[str, TypeTag | Check] = {}
        self._find_invariants(_functions(with_tests or modules))
        self.invariants |= {getattr(check, "__name__", repr(check)): check for check in checks}
        self.entries = self._chosen_entries()
        self.parameters = functools.lru_cache(1024)(self._parameters)
        self._bounds = functools.lru_cache(1024)(self._read_bounds)
        self._check_bounds()

    def _find_invariants(self, functions: Iterable[Entry]) -> None:
        for found in functions:
            info = found.info
            if not info.name.startswith(INVARIANT):
                continue
            if info.parameters or info.type_parameters or info.returns != ("bool",):
                reason = "an invariant takes nothing, and returns a bool"
                self.notes.append(f"{found.name} is not checked: {reason}.")
            elif not any(_is_named(found.tag, name) for name in self.choices.exclude):
                self.invariants[found.name] = found.tag

    def _chosen_entries(self) -> list[Entry]:
        only, exclude = self.choices.only, self.choices.exclude
        entries = [e for e in _functions(self.modules) if e.info.is_entry and not e.info.returns]
        for name in (*only, *exclude):
            if not any(_is_named(e.tag, name) for e in entries) and INVARIANT not in name:
                hint = suggest(name, [each for e in entries for each in (e.name, e.tag.name)])
                raise InputError(f"the package has no entry function or module {name}.{hint}")
        chosen = [
            entry
            for entry in entries
            if not any(_is_named(entry.tag, name) for name in exclude)
            and (not only or any(_is_named(entry.tag, name) for name in only))
        ]
        for entry in [e for e in chosen if not all(self.type_choices(e))]:
            self.notes.append(f"{entry.name} is not called: no type at hand fits its parameters.")
            chosen.remove(entry)
        if not chosen:
            raise InputError("there is no entry function to call.")
        return chosen

    @functools.cached_property
    def views(self) -> list[TypeTag]:
        """Those whose results may be wanted as arguments."""
        return [
            tag
            for tag, info in _functions(self.modules)
            if info.is_view
            and not info.type_parameters
            and info.returns != ("bool",)
            and not any("signer" in kind or "|" in kind for kind in info.parameters)
        ]

    def without_privilege(self, sender: str) -> str:
        """The same account, or another if it is the one that deployed the package."""
        homes = {module.address for module in self.modules}
        return USERS[0] if sender == DEPLOYER or self.senders[sender] in homes else sender

    # Types and constants.

    @functools.cached_property
    def own_types(self) -> list[TypeTag]:
        return [
            TypeTag(name, (), module.address, module.name)
            for module in self.modules
            for name, struct in module.structs.items()
            if not struct.type_parameters and not struct.is_event
        ]

    @functools.cached_property
    def _types(self) -> list[TypeTag]:
        """Coins first, as they are the likeliest to be meant."""
        held = (slot.key.name for slot in self.chain.state.slots.values() if slot.value is not None)
        coins = [t.arguments[0] for t in held if isinstance(t, TypeTag) and _is_coin_info(t)]
        return list(dict.fromkeys([APT, *sorted(coins, key=str), *_PLAIN_TYPES, *self.own_types]))

    def type_choices(self, entry: Entry) -> list[list[TypeTag]]:
        """For each type parameter, the types that have the abilities which it asks for."""
        return [
            [tag for tag in self._types if wanted.constraints in self.chain.type(tag).abilities]
            for wanted in entry.info.type_parameters
        ]

    @functools.cached_property
    def constants(self) -> list[Encoded]:
        """The numbers, addresses and texts in the package's code."""
        literals = map(self.chain.program.literals, self.modules)
        return list(dict.fromkeys(itertools.chain.from_iterable(literals)))

    # Arguments.

    def _parameters(self, function: TypeTag) -> Mapping[str, Type]:
        if function == WAIT:
            return {"seconds": INTEGERS[64]}
        return self.chain.signature(function).parameters

    def arguments(self, call: Call) -> list[Encoded]:
        return list(zip(self.parameters(call.function).values(), call.arguments, strict=True))

    def admits(self, call: Call) -> bool:
        """Whether a call from an earlier run can be sent to this code, under these choices."""
        named = call.function._replace(arguments=())
        is_listed = any(entry.tag == named for entry in self.entries)
        if not call.is_wait and not (is_listed and self.senders.keys() >= set(call.senders)):
            return False
        try:
            for kind, data in self.arguments(call):
                kind.decode(data)
        except ValueError:
            return False
        return True

    def knobs(self, calls: Calls, index: int) -> list[Knob]:
        """Every part of the arguments of one call."""
        return [
            Knob(index, position, part)
            for position, (kind, data) in enumerate(self.arguments(calls[index]))
            for part in parts.parts(kind, data, with_bytes=True)
        ]

    def _read_bounds(self, function: TypeTag) -> dict[int, range | list[bytes]]:
        """By a parameter's position, what it may be."""
        bounds: dict[int, range | list[bytes]] = {}
        parameters = self.parameters(function)
        for name, allowed in self.choices.arguments:
            owner, _, parameter = name.rpartition(".")
            if parameter in parameters and (not owner or _is_named(function, owner)):
                try:
                    bound = self._bound(parameters[parameter], allowed)
                except InputError as error:
                    raise InputError(f"{parameter} of {function.name}: {error}") from None
                bounds[list(parameters).index(parameter)] = bound
        return bounds

    def _bound(self, kind: Type, allowed: Any) -> range | list[bytes]:
        if isinstance(allowed, range | set | frozenset) and not allowed:
            raise InputError("no value is allowed.")
        if isinstance(allowed, range):
            if not isinstance(kind, Integer):
                raise InputError(f"only an integer can have a range, and this is a {kind}.")
            low, high = sorted([allowed[0], allowed[-1]])
            return range(kind.coerce(low), kind.coerce(high) + 1, abs(allowed.step))
        values: list[Any] = list(allowed) if isinstance(allowed, set | frozenset) else [allowed]
        if parts.is_address(kind):
            values = [v if isinstance(v, Mapping) else self.chain.address(v) for v in values]
        return sorted(kind.encode(kind.coerce(value)) for value in values)

    def _check_bounds(self) -> None:
        functions = [
            entry.tag._replace(arguments=tuple(fitting[0] for fitting in self.type_choices(entry)))
            for entry in (self.entries if self.choices.arguments else ())
        ]
        for name, _ in self.choices.arguments:
            owner, _, parameter = name.rpartition(".")
            named = [f for f in functions if not owner or _is_named(f, owner)]
            known = [each for function in named for each in self.parameters(function)]
            if parameter not in known:
                hint = suggest(parameter, known)
                raise InputError(f"no function that is called has the parameter {name}.{hint}")
        for function in functions:
            self._bounds(function)

    def within_bounds(self, call: Call) -> Call:
        """An argument that the user has ruled out becomes one that is allowed."""
        if not self.choices.arguments or call.is_wait:
            return call
        kinds = list(self.parameters(call.function).values())
        for position, allowed in self._bounds(call.function).items():
            kind, data = kinds[position], call.arguments[position]
            if isinstance(allowed, range):
                size = (allowed.stop - 1 - allowed.start) // allowed.step + 1
                steps = (kind.decode(data) - allowed.start) // allowed.step % size
                data = kind.encode(allowed.start + steps * allowed.step)
            elif data not in allowed:
                data = allowed[sum(data) % len(allowed)]
            call = call.with_argument(position, data)
        return call


def _is_coin_info(tag: TypeTag) -> bool:
    return (tag.address, tag.module, tag.name) == (FRAMEWORK, "coin", "CoinInfo")
