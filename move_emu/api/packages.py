"""A published package as an object: `pool.pool.swap("ace", at, sells_x=True, ...)`."""

import inspect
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
from move_emu.vm.modules import FunctionInfo
from move_emu.vm.receipt import Receipt
from move_emu.vm.transaction import Transaction

T = TypeVar("T")


def _is_entry(info: FunctionInfo) -> bool:
    return info.is_entry and not (info.is_view and info.returns)


def _line(info: FunctionInfo) -> str:
    """Its signature as Move has it, with the sender that Python adds."""
    name, _, rest = signatures.signature(info).partition("(")
    sender = ("sender" if rest.startswith(")") else "sender, ") * _is_entry(info)
    return f"{name.replace('<', '[').replace('>', ']')}({sender}{rest}"


class Function:
    """An entry function, a script or a view. It can stand wherever a function's name does."""

    def __init__(self, chain: Chain, tag: TypeTag, info: FunctionInfo) -> None:
        self.chain, self.tag, self._info = chain, tag, info
        effect = (
            "Sends a transaction, and returns its receipt or raises Failure. It takes the options\n"
            "of Chain.submit. See also its methods submit, simulate and estimate."
            if _is_entry(info)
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

    def transaction(self, sender: Who, /, *arguments: Any, **named: Any) -> Transaction:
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
        functions = {
            called: Function(chain, TypeTag(called, (), address, name), info)
            for called, info in listed.items()
        }
        super().__init__(name, "script" if name == SCRIPTS else "entry function or view", functions)
        self._lines = [f"{called}{_line(i)[len(i.name) :]}" for called, i in listed.items()]
        self.__doc__ = "\n".join(self._lines) or "It has no entry functions or views."

    def __repr__(self) -> str:
        return f"<Module {self._label}: {', '.join(self._members)}>"


class Package(_Members[Module]):
    """What `Chain.publish` returns. Its modules are attributes, and so are their functions."""

    def __init__(
        self,
        chain: Chain,
        name: str,
        receipt: Receipt,
        modules: Iterable[str],
        scripts: Iterable[str],
    ) -> None:
        self.address = address = receipt.transaction.sender
        self.receipt = receipt
        """Of the transaction that published it."""
        program, members = chain.program, {}
        for module in filter(None, (program.module_at(address, each) for each in modules)):
            listed = {info.name: info for info in signatures.callable_in(module)}
            members[module.name] = Module(chain, address, module.name, listed)
        if listed := {each: program.script_info(chain.scripts[address, each]) for each in scripts}:
            members[SCRIPTS] = Module(chain, address, SCRIPTS, listed)
        super().__init__(name, "module", members)
        lines = (f"{path}.{line}" for path, module in members.items() for line in module._lines)
        self.__doc__ = "\n".join([f"The package {name}, at {address}.", "", *lines])

    def __repr__(self) -> str:
        return f"<Package {self._label}: {', '.join(self._members)}>"
