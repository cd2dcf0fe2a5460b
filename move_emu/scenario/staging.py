"""The statements that reach past transactions: direct calls, and setting the scene."""

from collections.abc import Sequence
from typing import Any

from move_emu.chain import calling
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.scenario import arguments, syntax, values
from move_emu.scenario.scope import Scope
from move_emu.scenario.source import Mistake, located
from move_emu.scenario.syntax import Call, Name, Node
from move_emu.vm.invocation import CallReceipt

_PLACES = "resource<Type>(account) or table_item<Key, Value>(table, key)"


def call(scope: Scope, action: syntax.DirectCall) -> CallReceipt:
    """A variable that is given for a `&mut` parameter takes the value that it became."""
    chain, node = scope.chain, action.call
    tag, bound = scope.bind(node, with_signers=True)
    terms = scope.terms(action.terms, calling.OPTIONS - {"commit"})
    with located(node.at):
        receipt = chain.run_call(tag, *bound, commit=not action.simulated, **terms)
    for name, given in arguments.match(node, tag.name, chain.parameter_types(tag)).items():
        is_changed = name in receipt.changed and not action.simulated
        if is_changed and isinstance(given, Name) and given.text in scope.variables:
            scope.variables[given.text] = receipt.changed[name]
    return receipt


def _with(value: Any, keys: Sequence[Any], new: object) -> object:
    """A copy of `value`, in which what these fields and indexes lead to is `new`."""
    if not keys:
        return new
    inner = _with(values.select(value, keys[0]), keys[1:], new)
    if isinstance(value, dict):
        return value | {keys[0]: inner}
    elements = list(value)
    elements[values.plain(keys[0])] = inner
    return elements


def _place(scope: Scope, node: Node) -> tuple[Address, list[TypeTag], list[object]]:
    """The owner and the types of an item, and its key if it is in a table."""
    if not isinstance(node, Call) or node.function.text not in ("resource", "table_item"):
        raise Mistake(node.at, f"expected {_PLACES}.")
    with located(node.at):
        return scope.place(node)


def _set(scope: Scope, action: syntax.Set) -> None:
    chain, target, keys = scope.chain, action.target, tuple[Node, ...]()
    value: Any = scope.evaluate(action.value)
    if isinstance(target, Name) and target.text == "seed":
        chain.set_seed(value)
        return
    if isinstance(target, syntax.Access):
        keys = target.keys
        target = target.value
    owner, types, key = _place(scope, target)
    if keys:
        value = _with(scope.evaluate(target), [scope.evaluate(each) for each in keys], value)
    with located(action.value.at):
        value = arguments.convert(value, chain.type(types[-1]), lambda _: None)
    if key:
        chain.set_table_item(owner, types[0], types[1], key[0], value)
    else:
        chain.set_resource(owner, types[0], value)


def _remove(scope: Scope, target: Call) -> None:
    owner, types, key = _place(scope, target)
    if key:
        scope.chain.remove_table_item(owner, types[0], key[0])
    else:
        scope.chain.remove_resource(owner, types[0])


def _replace(scope: Scope, action: syntax.Replace) -> None:
    if isinstance(action.target, Call):
        tag, when = scope.bind(action.target, with_signers=True)
    else:
        tag, when = scope.names.tag(action.target), None
    kinds, results = scope.chain.result_types(tag), []
    if len(kinds) != len(action.results):
        raise InputError(f"{tag.name} has {len(kinds)} results, not {len(action.results)}.")
    for kind, node in zip(kinds, action.results, strict=True):
        with located(node.at):
            results.append(arguments.convert(scope.evaluate(node), kind, lambda _: None))
    scope.chain.replace(tag, *results, when=when)


def arrange(scope: Scope, action: syntax.Arrangement) -> None:
    with located(action.target.at):
        match action:
            case syntax.Set():
                _set(scope, action)
            case syntax.Remove(target=target):
                _remove(scope, target)
            case syntax.Replace():
                _replace(scope, action)
            case syntax.Restore(target=target):
                scope.chain.restore(scope.names.tag(target))


def use_package(scope: Scope, action: syntax.UsePackage) -> None:
    from move_emu.chain import deployed

    chain, which = scope.chain, scope.evaluate(action.which)
    with located(action.which.at):
        found = deployed.find(chain, which if isinstance(which, str) else values.address(which))
    if action.alias:
        chain._name_addresses({**chain.program.addresses, action.alias: found.address})
    scope.names.refresh()


def use_tests(scope: Scope, action: syntax.UseTests) -> None:
    from move_emu.unit_tests import loading, suites  # Slow to import.

    with located(action.at):
        loading.on_chain(suites.read(scope.path(action.path)), scope.chain)
    scope.names.refresh()
