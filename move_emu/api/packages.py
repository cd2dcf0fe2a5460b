"""A published package as an object: `pool.pool.swap("ace", at, sells_x=True, ...)`."""

import inspect
import re
from collections.abc import Iterable, Mapping
from keyword import iskeyword
from typing import Any, Generic, TypeVar

from move_emu.api.estimates import Estimate, estimate_transaction
from move_emu.chain import Chain, Name, Who
from move_emu.chain.names import SCRIPTS
from move_emu.display import signatures
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.invocation import CallReceipt
from move_emu.vm.modules import FunctionInfo
from move_emu.vm.receipt import Receipt
from move_emu.vm.transaction import Transaction

T = TypeVar("T")
_GENERATED = re.compile(r"^__lambda__|\$")
"""In the name of a function that the compiler wrote."""


def _is_entry(info: FunctionInfo) -> bool:
    return info.is_entry and not (info.is_view and info.returns)


def _is_inner(info: FunctionInfo) -> bool:
    """Only `call` can reach it."""
    return not (info.is_entry or info.is_view)


def _line(info: FunctionInfo) -> str:
    """Its signature as Move has it, with the sender that Python adds."""
    name, _, rest = signatures.signature(info, with_signers=_is_inner(info)).partition("(")
    sender = ("sender" if rest.startswith(")") else "sender, ") * _is_entry(info)
    method = ".call" if _is_inner(info) else ""
    return f"{name.replace('<', '[').replace('>', ']')}{method}({sender}{rest}"


class Function:
    """A function or a script. It can stand wherever a function's name does."""

    def __init__(self, chain: Chain, tag: TypeTag, info: FunctionInfo) -> None:
        self.chain, self.tag, self._info = chain, tag, info
        effect = (
            "Sends a transaction, and returns its receipt or raises Failure. It takes the options\n"
            "of Chain.submit. See also its methods submit, simulate and estimate."
            if _is_entry(info)
            else "No transaction can run it. Its method call does, and run_call gives the receipt."
            if _is_inner(info)
            else "A view. It returns plain Python values, or raises Failure."
        )
        self.__doc__ = f"{tag.module}::{_line(info)}\n\n{effect}"

    @property
    def __signature__(self) -> inspect.Signature:
        kinds = inspect.Parameter
        listed = [
            kinds(name, kinds.POSITIONAL_OR_KEYWORD, annotation=kind)
            for number, (given, kind) in enumerate(signatures.supplied(self._info))
            for name in [given if given and not iskeyword(given) else f"arg{number}"]
        ]
        if _is_entry(self._info):
            sender = "_sender" if any(each.name == "sender" for each in listed) else "sender"
            listed.insert(0, kinds(sender, kinds.POSITIONAL_ONLY))
        return inspect.Signature(listed)

    def __getitem__(self, types: Name | tuple[Name, ...]) -> "Function":
        """The same function under these type arguments."""
        given: Any = types if type(types) is tuple else (types,)
        tag = self.tag._replace(arguments=tuple(map(self.chain.tag, given)))
        return Function(self.chain, tag, self._info)

    def _in_order(self, given: tuple[Any, ...], named: dict[str, Any]) -> list[Any]:
        """Takes arguments out of `named`, so that one may share a name with those of `Chain`."""
        names = list(self.chain.signature(self.tag).parameters)[len(given) :]
        return [*given, *map(named.pop, names if named.keys() >= set(names) else ())]

    def _check_outer(self) -> None:
        if _is_inner(self._info):
            name, line = self.tag.name, _line(self._info)
            raise InputError(f"{name} is not an entry function or a view. Write {line}.")

    def run_call(self, /, *arguments: Any, **named: Any) -> CallReceipt:
        """Run it outside a transaction, whatever its visibility. See `Chain.run_call`."""
        return self.chain.run_call(self.tag, *arguments, **named)

    def call(self, /, *arguments: Any, **named: Any) -> Any:
        """What `run_call` returned, as plain Python values. Raises `Failure` if it fails."""
        __tracebackhide__ = True
        return self.run_call(*arguments, **named).value

    def transaction(self, sender: Who, /, *arguments: Any, **named: Any) -> Transaction:
        self._check_outer()
        if not _is_entry(self._info):
            raise InputError(f"{self.tag.name} is a view: call it, with no sender.")
        given = self._in_order(arguments, named)
        return self.chain.transaction(sender, self.tag, *given, **named)

    def submit(self, sender: Who, /, *arguments: Any, **named: Any) -> Receipt:
        """As a call, but a failure is a receipt too."""
        return self.chain.execute(self.transaction(sender, *arguments, **named))

    def simulate(self, sender: Who, /, *arguments: Any, **named: Any) -> Receipt:
        return self.chain.execute(self.transaction(sender, *arguments, **named), commit=False)

    def estimate(self, sender: Who, /, *arguments: Any, **named: Any) -> Estimate:
        return estimate_transaction(self.chain, self.transaction(sender, *arguments, **named))

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        __tracebackhide__ = True
        self._check_outer()
        if not _is_entry(self._info):
            given = self._in_order(arguments, named)
            return self.chain.view(self.tag, *given, **named)
        wanted = self.chain.signature(self.tag).parameters
        count = len(arguments) + len(named.keys() & wanted.keys())
        if not arguments or (count == len(wanted) and not named):
            raise InputError(f"give the sender, then the arguments: {_line(self._info)}.")
        return self.submit(*arguments, **named).check()

    def __str__(self) -> str:
        return str(self.tag)

    def __repr__(self) -> str:
        return f"<Function {self.tag.module}::{_line(self._info)}>"


class _Members(Generic[T]):
    """Each is an attribute. One whose name is taken, or is a word of Python, is an item too."""

    def __init__(self, label: str, kind: str, members: Mapping[str, T]) -> None:
        self._label, self._kind, self._members = label, kind, members

    def __getitem__(self, name: str) -> T:
        if name not in self._members:
            hint = suggest(str(name), self._members)
            raise InputError(f"{self._label} has no {self._kind} {name}.{hint}")
        return self._members[name]

    def __getattr__(self, name: str) -> T:
        if name.startswith("__") or "_members" not in vars(self):
            raise AttributeError(name)
        try:
            return self[name]
        except InputError as error:
            raise AttributeError(*error.args) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._members]


class Module(_Members[Function]):
    def __init__(
        self, chain: Chain, address: Address, name: str, listed: Mapping[str, FunctionInfo]
    ) -> None:
        infos = {n: listed[n] for n in sorted(listed) if not _GENERATED.search(n)}
        functions = {
            called: Function(chain, TypeTag(called, (), address, name), info)
            for called, info in infos.items()
        }
        super().__init__(name, "script" if name == SCRIPTS else "function", functions)
        inner_last = sorted(infos.items(), key=lambda pair: _is_inner(pair[1]))
        self._lines = [f"{called}{_line(info)[len(info.name) :]}" for called, info in inner_last]
        self.__doc__ = "\n".join(self._lines) or "It has no functions."

    def __repr__(self) -> str:
        return f"<Module {self._label}: {', '.join(self._members)}>"


class Package(_Members[Module]):
    """What `Chain.publish` and `Chain.package` return. Modules and functions are attributes."""

    def __init__(
        self,
        chain: Chain,
        name: str,
        receipt: Receipt | None,
        modules: Iterable[str],
        scripts: Iterable[str],
        address: Address | None = None,
    ) -> None:
        """By default its `address` is that of the sender of `receipt`."""
        if address is None:
            assert receipt
            address = receipt.transaction.sender
        self.address = address
        self.receipt = receipt
        """Of the transaction that published it. None for code that was already there."""
        self.receipts = [receipt] if receipt else []
        """With those of the chunks before it."""
        program, members = chain.program, {}
        for module in filter(None, (program.module_at(address, each) for each in modules)):
            members[module.name] = Module(chain, address, module.name, module.functions)
        if listed := {each: program.script_info(chain.scripts[address, each]) for each in scripts}:
            members[SCRIPTS] = Module(chain, address, SCRIPTS, listed)
        super().__init__(name, "module", members)
        lines = (f"{path}.{line}" for path, module in members.items() for line in module._lines)
        self.__doc__ = "\n".join([f"The package {name}, at {address}.", "", *lines])

    def __repr__(self) -> str:
        return f"<Package {self._label}: {', '.join(self._members)}>"
