"""Evaluates a scenario's expressions, and builds its transactions."""

import contextlib
import difflib
import functools
import re
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from move_emu.chain import Chain, Terms
from move_emu.chain.genesis import APT
from move_emu.display import reports
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address
from move_emu.move.structs import some
from move_emu.move.tags import TypeTag
from move_emu.move.types import STRING
from move_emu.scenario import arguments, functions, literals, syntax, units, values
from move_emu.scenario.names import Names
from move_emu.scenario.source import Mistake, located
from move_emu.scenario.syntax import Call, Name, Node
from move_emu.scenario.values import Absent, Amount, Coin, Events
from move_emu.vm.events import Event
from move_emu.vm.invocation import CallReceipt
from move_emu.vm.modules import ModuleInfo
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.transaction import Transaction

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_APT = Coin(APT, "APT", reports.APT_DECIMALS)
_WORDS = {"true": True, "false": False, "none": None}
_READERS = ("balance", "resource", "table_item", "holders")
_PACKAGE_PARTS = ("package_metadata", "package_code")
_CONSTRUCTORS = {"option::none": 0, "option::some": 1, "string::utf8": 1}
"""Move's ways to write an Option and a String, with how many arguments each takes."""
_FIGURES: dict[str, Callable[["Scope"], object]] = {
    "network": lambda scope: scope.chain.network.name,
    "now": lambda scope: scope.chain.time // 10**6,
    "block_height": lambda scope: scope.chain.block_height,
    "epoch": lambda scope: scope.chain.epoch,
    "gas_used": lambda scope: units.Measure(scope.step.gas_used, units.GAS_UNITS),
    "gas": lambda scope: reports.gas_parts(scope.step.gas),
    "execution_gas": lambda scope: reports.gas_totals(scope.step.gas)["execution"],
    "io_gas": lambda scope: reports.gas_totals(scope.step.gas)["io"],
    "fee": lambda scope: Amount(scope.receipt.fee, _APT),
    "refund": lambda scope: Amount(scope.receipt.gas.storage_refund, _APT),
    "net_cost": lambda scope: Amount(scope.receipt.net_cost, _APT),
    "result": lambda scope: returned(scope.view),
}


def event_fields(event: Event) -> dict[str, object]:
    """Where an event was emitted, unless it has fields of those names, and its own fields."""
    place = {
        "account": event.account,
        "creation_number": event.creation_number,
        "sequence_number": event.sequence_number,
    }
    return place | (data if isinstance(data := event.data, dict) else {"value": data})


def returned(view: ViewResult | CallReceipt) -> object:
    if not view.success:
        function = view.function if isinstance(view, ViewResult) else view.transaction.function
        raise Absent(f"{function.name} failed: {view.outcome}", reports.stack_lines(view))
    found = view.values
    return found[0] if len(found) == 1 else found


def _check_form(call: Call, count: int, form: str) -> None:
    given = [node for node in call.arguments if not isinstance(node, syntax.Field)]
    if not len(call.function.types) == len(call.arguments) == len(given) == count:
        raise InputError(f"write {call.function.text}{form}.")


class Scope:
    """The names that a scenario has given, and the latest results."""

    def __init__(self, chain: Chain, folder: Path = Path()) -> None:
        self.chain: Chain = chain
        self.folder = folder
        self.gave_code = False
        """Whether a package's code has been made a value, which any call may then publish."""
        self.names = Names(chain)
        self.variables: dict[str, object] = {}
        self.near: ModuleInfo | None = None
        """The module whose constants come first: that of the latest call."""
        self.declaring = "Declare it with `account {0}`."
        """How to make an account of a name that is not one."""
        self._step: Receipt | ViewResult | None = None
        self._receipt: Receipt | None = None
        self._view: ViewResult | CallReceipt | None = None

    def path(self, text: str) -> Path:
        """From the scenario's folder. It is kept short for messages, where it can be."""
        path = self.folder / text
        with contextlib.suppress(ValueError, OSError):
            return path.resolve().relative_to(Path.cwd())
        return path

    def record(self, result: Receipt | ViewResult) -> None:
        self._step = result
        if isinstance(result, Receipt):
            self._receipt = result
        if isinstance(result, ViewResult | CallReceipt):
            self._view = result

    @property
    def step(self) -> Receipt | ViewResult:
        return self._step or self.receipt

    @property
    def receipt(self) -> Receipt:
        if not self._receipt:
            raise InputError("no transaction has run yet.")
        return self._receipt

    @property
    def view(self) -> ViewResult | CallReceipt:
        if not self._view:
            raise InputError("no view has run yet.")
        return self._view

    def evaluate(self, node: Node, convert: Callable[[Any], Any] | None = None) -> Any:
        try:
            value = self._evaluate(node)
            return convert(value) if convert else value
        except InputError as error:
            raise Mistake(node.at, str(error)) from error

    def address(self, node: Node) -> Address:
        self._check_account(node)
        address: Address = self.evaluate(node, values.address)
        return address

    def _check_account(self, node: Node) -> None:
        """Where an address belongs, only an account is worth suggesting for an unknown name."""
        if isinstance(node, syntax.Vector):
            for element in node.elements:
                self._check_account(element)
        name = node.text if isinstance(node, Name) else getattr(node, "name", "")
        addresses = self.variables, self.names.packages, self.chain.accounts
        is_known = any(name in names for names in (*addresses, _WORDS, _FIGURES))
        if name and not is_known and "::" not in name:
            close = difflib.get_close_matches(name, sorted(set().union(*addresses)), n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise Mistake(
                node.at, f"there is no account {name}.{hint} {self.declaring.format(name)}"
            )

    def _evaluate(self, node: Node) -> object:
        match node:
            case syntax.Literal(value=value):
                return value
            case Name(text=text):
                return self._look_up(text)
            case syntax.AddressOf(name=name):
                self._check_account(node)
                return values.address(self._look_up(name))
            case syntax.Vector(elements=(index,), keyword=True) if "vector" in self.variables:
                return values.select(self.variables["vector"], self.evaluate(index))
            case syntax.Cast(value=inner, type=kind):
                value = self.evaluate(inner)
                kind.coerce(values.whole(value))
                return value
            case syntax.Logic(operator=operator, operands=operands):
                truths = (self.evaluate(operand, values.truth) for operand in operands)
                return all(truths) if operator == "&&" else any(truths)
            case syntax.Vector(elements=elements):
                return values.vector([self.evaluate(element) for element in elements])
            case Call():
                return self._call(node)
            case syntax.Struct(type=name, fields=fields):
                return self._struct(name.text, self.names.layouts(name.text), fields)
            case syntax.Quantity(number=number, unit=unit):
                return self._quantity(self.evaluate(number), unit)
            case syntax.Unary(operator="!", operand=operand):
                return not self.evaluate(operand, values.truth)
            case syntax.Unary(operand=operand):
                return values.calculate(0, "-", self.evaluate(operand))
            case syntax.Comparison(left=left, operator=operator, right=right):
                return values.compare(self.evaluate(left), operator, self.evaluate(right))
            case syntax.Arithmetic(first=first, rest=rest):
                value = self.evaluate(first)
                for operator, operand in rest:
                    value = values.calculate(value, operator, self.evaluate(operand))
                return value
        assert isinstance(node, syntax.Access)
        value = self.evaluate(node.value)
        for key in node.keys:
            with located(key.at):
                value = values.select(value, self.evaluate(key))
        return value

    def _look_up(self, name: str) -> object:
        names = self.names
        for known in (self.variables, _WORDS, names.packages):
            if name in known:
                return known[name]
        if name in _FIGURES:
            return _FIGURES[name](self)
        if "::" in name and (choices := self._variants(name)):
            return self._struct(name, choices, ())
        if "::" in name:
            return names.qualified_constant(name)[1]
        if (constant := names.constant(name, self.near)) is not None:
            return constant
        if name in self.chain.accounts:
            return self.chain.address(name)
        if name in names.aliases:
            raise InputError(f"{name} is a type or a function. An amount reads: 10 {name}.")
        if name in names.all_structs:
            events = self.receipt.events_named(name)
            return Events(map(event_fields, events))
        everything = {*self.variables, *_WORDS, *names.packages, *_FIGURES, *names.all_constants}
        close = difflib.get_close_matches(name, sorted(everything | names.all_structs), 1, 0.65)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"{name} is not defined.{hint} Declare it with `account` or `let`.")

    def _variants(self, name: str) -> list[literals.Layout]:
        """An enum's name is capitalized, and so it is told at once from a module's."""
        is_likely = name.split("::")[-2][0].isupper()
        return self.names.layouts(name) if is_likely else []

    def _struct(self, name: str, choices: list[literals.Layout], nodes: Sequence[Node]) -> object:
        given = [self.evaluate(node) for node in nodes if not isinstance(node, syntax.Field)]
        named = {n.name: self.evaluate(n.value) for n in nodes if isinstance(n, syntax.Field)}
        return literals.build(name, choices, given, named)

    def _coin(self, name: Name) -> Coin:
        """A coin's type, or a variable that holds the address of a fungible asset."""
        if name.text in self.variables and name.text not in self.names.aliases:
            with located(name.at):
                return self.names.asset(name.text, values.address(self.variables[name.text]))
        return self.names.coin(name) if self.names.tag(name) != APT else _APT

    def _quantity(self, number: object, unit: Name) -> object:
        if values.unit_of(number):
            raise InputError(f"{values.show(number)} has a unit already.")
        seconds = SECONDS.get(unit.text.removesuffix("s"))
        if seconds:
            total = values.number(values.calculate(number, "*", seconds))
            return units.Measure(int(total), units.SECONDS) if total == int(total) else total
        if unit.text == "octas":
            return Amount(values.whole(number), _APT)
        if "::" not in unit.text and unit.text not in {*self.names.aliases, *self.variables}:
            hint = self.names.hint(unit.text, ["octas", *(f"{name}s" for name in SECONDS)])
            raise Mistake(unit.at, f"{unit.text} is not a coin or a unit of time.{hint}")
        nominal: int | Decimal = values.number(number)
        return Amount.of(nominal, self._coin(unit))

    def _call(self, call: Call) -> object:
        name = call.function.text
        if (short := re.sub(r"^(std|0x0*1)::", "", name)) in _CONSTRUCTORS:
            return self._construct(short, call)
        if "::" in name and (choices := self._variants(name)):
            return self._struct(name, choices, call.arguments)
        if "::" in name or name in self.names.aliases:
            near = self.near
            view = self.run_view(call)
            self.near = near
            return returned(view)
        if name in _READERS:
            return self._read(call)
        if name in _PACKAGE_PARTS:
            return self._package_part(call)
        function = functions.find(name)
        if not function:
            hint = self.names.hint(name, [*_READERS, *_PACKAGE_PARTS, *functions.known()])
            raise InputError(f"there is no function {name}.{hint}")
        if call.function.types or any(isinstance(a, syntax.Field) for a in call.arguments):
            raise InputError(f"{name} takes no type arguments, and no arguments by name.")
        given = [self.evaluate(argument) for argument in call.arguments]
        return functions.call(name, function, self.chain, given)

    def _construct(self, name: str, call: Call) -> object:
        given = [node for node in call.arguments if not isinstance(node, syntax.Field)]
        if not len(given) == len(call.arguments) == _CONSTRUCTORS[name]:
            raise InputError(f"write {name}({'VALUE' if _CONSTRUCTORS[name] else ''}).")
        if name == "option::none":
            return None
        value = self.evaluate(given[0])
        if name == "option::some":
            return some(value)
        return arguments.convert(value, STRING, lambda _: None)

    def _package_part(self, call: Call) -> object:
        from move_emu.chain import planning  # Slow to import, and most ports never need it.

        name, given = call.function.text, call.arguments
        is_one = len(given) == 1 and not isinstance(given[0], syntax.Field)
        if not is_one or not isinstance(path := self.evaluate(given[0]), str):
            raise InputError(f'write {name}("PATH").')
        parts = planning.package_arguments(self.chain, self.path(path), {})
        self.gave_code = True
        return parts[_PACKAGE_PARTS.index(name)]

    def _read(self, call: Call) -> object:
        name, types, given = call.function.text, call.function.types, call.arguments
        if name == "holders":
            if len(types) != 1 or given:
                raise InputError("write holders<Type>().")
            return self.chain.holders(self.names.type(types[0]))
        if name == "balance":
            _check_form(call, 1, "<Type>(account)")
            owner, coin = self.address(given[0]), self._coin(types[0])
            return Amount(self.chain.balance(owner, coin.asset), coin)
        owner, tags, key = self.place(call)
        if key:
            return self.chain.table_item(owner, tags[0], tags[1], key[0])
        return self.chain.resource(owner, tags[0])

    def place(self, call: Call) -> tuple[Address, list[TypeTag], list[object]]:
        """The owner and the types of a `resource` or a `table_item`, and the key of the second."""
        types, given = call.function.types, call.arguments
        if call.function.text == "resource":
            _check_form(call, 1, "<Type>(account)")
            return self.address(given[0]), [self.names.type(types[0])], []
        _check_form(call, 2, "<Key, Value>(table, key)")
        table, tags = self.evaluate(given[0]), list(map(self.names.type, types))
        handle = values.address(table.get("handle", table) if isinstance(table, dict) else table)
        key = arguments.convert(self.evaluate(given[1]), self.chain.type(tags[0]), lambda _: None)
        return handle, tags, [key]

    def bind(self, call: Call, with_signers: bool = False) -> tuple[TypeTag, list[object]]:
        """A Move function and its arguments, with its module's constants first in scope."""
        for argument in call.function.types:
            self.names.type(argument)
        tag = self.names.tag(call.function)
        with located(call.at):
            parameters = self.chain.signature(tag).parameters
            parameters = self.chain.parameter_types(tag) if with_signers else parameters
        self.near = self.names.home(tag)
        nodes, given = arguments.match(call, tag.name, parameters), {}
        for name, node in nodes.items():
            if any(map(arguments.takes_address, (parameters[name], *parameters[name].arguments))):
                self._check_account(node)
            given[name] = self.evaluate(node)
        checked, bound = units.Call(self.chain, tag, given), []
        for name, value in given.items():
            try:
                unit = functools.partial(units.wanted, checked, name)
                bound.append(arguments.convert(value, parameters[name], unit))
            except InputError as error:
                raise Mistake(nodes[name].at, f"argument {name}: {error}") from None
        return tag, bound

    def run_view(self, call: Call) -> ViewResult:
        tag, bound = self.bind(call)
        signature = self.chain.signature(tag)
        if signature.is_entry and not signature.is_view:
            raise Mistake(call.at, f"{tag.name} is an entry function: write SENDER: before it.")
        if not signature.is_view:
            package = self.near.package if self.near else ""
            release = self.chain.program.releases.get(package)
            where = f" in {package} {release}" if release else ""
            advice = "To run it as a step, write `call` before it."
            raise Mistake(call.at, f"{tag.name} is not a view function{where}. {advice}")
        with located(call.at):
            return self.chain.run_view(tag, *bound)

    def transaction(self, send: syntax.Send) -> Transaction:
        sender = self.address(send.sender)
        tag, bound = self.bind(send.call)
        signature = self.chain.signature(tag)
        if signature.is_view and not signature.is_entry:
            raise Mistake(send.call.at, f"{tag.name} is a view function: write `view` before it.")
        terms = self.terms(send.terms)
        with located(send.call.at):
            return self.chain.transaction(sender, tag, *bound, **terms)

    def terms(
        self, given: Sequence[syntax.Field], known: Collection[str] = Terms.__optional_keys__
    ) -> dict[str, Any]:
        terms = {}
        for term in given:
            if term.name not in known:
                hint = suggest(term.name, known)
                raise Mistake(term.at, f"there is no option {term.name}.{hint}")
            if term.name in arguments.ACCOUNT_TERMS:
                self._check_account(term.value)
            terms[term.name] = self.evaluate(term.value, arguments.term_reader(term.name))
        return terms
