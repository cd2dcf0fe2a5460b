"""Finds calls of a package's own functions that work, by trying plain arguments on a chain."""

import itertools
import keyword
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from move_emu.api.chain import Chain
from move_emu.chain import OCTAS_PER_APT
from move_emu.chain.genesis import APT
from move_emu.display import signatures
from move_emu.errors import InputError
from move_emu.move import types
from move_emu.move.structs import VARIANT, StructType
from move_emu.move.tags import TypeTag
from move_emu.vm.modules import FunctionInfo, ModuleInfo
from move_emu.vm.receipt import Result

USERS = ("ace", "bee", "cad")
BALANCE = 100 * OCTAS_PER_APT
MAX_FUNCTIONS = 16
"""Of entry functions, and of views. More would not be a place to start from."""
_NUMBERS = 10, 1, 0
_MAX_PLACES = 6
_LAST = 2
_MAX_DEPTH = 8

Function = tuple[ModuleInfo, FunctionInfo]


class Sample(NamedTuple):
    value: object
    text: str
    """As a scenario writes it."""
    python: str
    holders: tuple["Holder", ...] = ()
    """The variables that it uses."""


class Holder(NamedTuple):
    """A variable for an address at which a resource is: `holders<resource>()[position]`."""

    name: str
    resource: str
    position: int


def _literal(value: object, text: str, python: str = "") -> Sample:
    return Sample(value, text, python or text)


def _joined(value: object, text: str, python: str, parts: Iterable[Sample]) -> Sample:
    return Sample(value, text, python, tuple(h for part in parts for h in part.holders))


class Call(NamedTuple):
    module: ModuleInfo
    tag: TypeTag
    signers: Sequence[str]
    """The sender first. A view has none."""
    arguments: dict[str, Sample]
    result: Result

    @property
    def has_names(self) -> bool:
        names = self.module.functions[self.tag.name].parameter_names
        return bool(names) and not any(map(keyword.iskeyword, names))


class Explorer:
    """Its chain has the package, and then each call that it has found."""

    def __init__(self, chain: Chain, modules: Sequence[ModuleInfo], owner: str) -> None:
        self._chain, self._modules, self._owner = chain, modules, owner
        listed = [(m, function) for m in modules for function in signatures.callable_in(m)]
        listed.sort(key=lambda pair: _rank(pair[1].name))
        self._entries = [pair for pair in listed if pair[1].is_entry][:MAX_FUNCTIONS]
        self._views = [pair for pair in listed if not pair[1].is_entry][:MAX_FUNCTIONS]
        self.untried = [f"{module.name}::{function.name}" for module, function in listed]
        """The functions of which no call has been found."""

    def _holders(self, tag: TypeTag) -> list[Sample]:
        chain, found = self._chain, []
        home = chain.program.module_at(tag.address, tag.module)
        resource = f"{home.path}::{tag.name}" if home and not tag.arguments else str(tag)
        for position, address in enumerate(chain.holders(tag)):
            name = re.sub(r"(?<=[a-z])(?=[A-Z])|\W", "_", tag.name).lower() + "_at"
            holder = Holder(f"{name}_{position}" if position else name, resource, position)
            found.append(Sample(address, holder.name, holder.name, (holder,)))
        return found

    def _places(self) -> list[Sample]:
        """What an address may be: an account, or wherever the package has stored something."""
        accounts = USERS[0], self._owner
        found = [_literal(self._chain.address(who), who, f'"{who}"') for who in accounts]
        for module in self._modules:
            for name, struct in module.structs.items():
                if types.KEY in struct.abilities and not struct.type_parameters:
                    held = self._holders(TypeTag(name, (), module.address, module.name))
                    found += [s for s in held if all(s.value != other.value for other in found)]
        return found[:_MAX_PLACES]

    def _sample(self, kind: types.Type, place: Sample, number: int, depth: int = 0) -> Sample:
        match kind:
            case types.Integer():
                return _literal(number, str(number))
            case types.BOOL:
                return _literal(False, "false", "False")
            case types.ADDRESS:
                return place
            case types.Bytes():
                return _literal(b"text", 'b"text"')
            case types.String():
                return _literal("text", '"text"')
            case types.Vector():
                one = self._sample(kind.element, place, number, depth + 1)
                return _joined([one.value], f"[{one.text}]", f"[{one.python}]", [one])
            case StructType(is_option=True):
                return _literal(None, "none", "None")
            case StructType(is_object=True):
                held = self._holders(self._chain.program.tag(kind.arguments[0]))
                return held[0] if held and all(s.value != place.value for s in held) else place
            case StructType() if depth < _MAX_DEPTH:
                variant, fields = next(iter(kind.variants.items()))
                wanted = {name: field for name, field in fields.items() if name != "dummy_field"}
                inner = {n: self._sample(f, place, number, depth + 1) for n, f in wanted.items()}
                text = ", ".join(f"{name}: {sample.text}" for name, sample in inner.items())
                text = (
                    f"{kind.name}::{variant} {{{text}}}" if variant else f"{kind.name} {{{text}}}"
                )
                inner |= {VARIANT: _literal(variant, f'"{variant}"')} if variant else {}
                python = ", ".join(f'"{name}": {sample.python}' for name, sample in inner.items())
                value = {name: sample.value for name, sample in inner.items()}
                return _joined(value, text, f"{{{python}}}", inner.values())
        raise InputError(f"there is no plain value of {kind}.")

    def _attempts(self, module: ModuleInfo, function: FunctionInfo) -> Iterator[Call]:
        chain, generics = self._chain, (APT,) * len(function.type_parameters)
        tag = TypeTag(function.name, generics, module.address, module.name)
        signature, tried = chain.signature(tag), []
        senders = [USERS[0], self._owner] if function.is_entry else [""]
        for number, place in itertools.product(_NUMBERS, self._places()):
            given = {n: self._sample(k, place, number) for n, k in signature.parameters.items()}
            values = [sample.value for sample in given.values()]
            for sender in senders if given not in tried else ():
                others = USERS[1 : signature.signers]
                result: Result = (
                    chain.simulate(sender, tag, *values, signers=others)
                    if sender
                    else chain.run_view(tag, *values)
                )
                yield Call(module, tag, [sender, *others] if sender else [], given, result)
            tried.append(given)

    def _best(self, module: ModuleInfo, function: FunctionInfo) -> Call | None:
        """One that succeeds, or else the first that aborts."""
        aborted = None
        try:
            for call in self._attempts(module, function):
                if call.result.success:
                    return call
                if call.result.outcome.status == "OutOfGas":
                    break
                aborted = aborted or (call if call.result.outcome.status == "MoveAbort" else None)
        except InputError:  # It takes a type or a value that we cannot guess.
            pass
        return aborted

    def _keep(self, call: Call) -> Call:
        self.untried.remove(f"{call.module.name}::{call.tag.name}")
        if call.signers:
            sender, *others = call.signers
            values = [sample.value for sample in call.arguments.values()]
            self._chain.submit(sender, call.tag, *values, signers=others)
        return call

    def _succeeding(self, waiting: list[Function], ranks: int) -> Iterator[Call]:
        """One call may let another succeed, so it goes round until none does."""
        count = -1
        while len(waiting) != count:
            count = len(waiting)
            for pair in [pair for pair in waiting if _rank(pair[1].name) < ranks]:
                if (call := self._best(*pair)) and call.result.success:
                    waiting.remove(pair)
                    yield self._keep(call)

    def calls(self) -> Iterator[Call]:
        """Those that succeed in this order, and then the entry functions that abort."""
        entries = list(self._entries)
        yield from self._succeeding(entries, _LAST)
        yield from self._succeeding(list(self._views), _LAST + 1)
        yield from self._succeeding(entries, _LAST + 1)
        yield from (self._keep(call) for pair in entries if (call := self._best(*pair)))


def _rank(name: str) -> int:
    """Functions that set things up come first, and those that take things down last."""
    if name.startswith(("init", "create", "register", "new", "open", "mint")):
        return 0
    if name.startswith(("remove", "delete", "destroy", "close", "burn", "withdraw")):
        return _LAST
    return 1
