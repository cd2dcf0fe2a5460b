"""The packages and scripts that a scenario names by their paths."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from move_emu.chain import Chain, Terms
from move_emu.errors import InputError, suggest
from move_emu.move.types import BOOL, STRING
from move_emu.scenario import arguments, syntax, values
from move_emu.scenario.scope import Scope
from move_emu.scenario.source import Mistake, located
from move_emu.vm.transaction import Transaction

if TYPE_CHECKING:
    from move_emu.chain.deployment import Deployment
    from move_emu.chain.planning import Planner

_ACCOUNTS = ("object", "resource_account")
_KINDS = {"chunked": BOOL, "dev": BOOL, "compile": BOOL, "included_artifacts": STRING}
_OPTIONS = (*_ACCOUNTS, "seed", *_KINDS)


def _is_account(term: syntax.Field) -> bool:
    """A term `@name = ...` gives a named address."""
    return term.name in _ACCOUNTS or term.name.startswith("@")


def _option(scope: Scope, term: syntax.Field) -> object:
    if term.name == "seed":
        return scope.evaluate(term.value, values.seed)
    kind = _KINDS[term.name]
    return scope.evaluate(term.value, lambda value: arguments.convert(value, kind, lambda _: None))


def _planner(
    scope: Scope, publish: syntax.Publish, account: Callable[[syntax.Node], object]
) -> "Planner":
    from move_emu.chain import planning  # Slow to import, and most ports never need it.

    given: dict[str, Any] = {}
    for term in publish.terms:
        if _is_account(term):
            given[term.name] = account(term.value)
        elif term.name in _OPTIONS:
            given[term.name] = _option(scope, term)
        elif term.name not in Terms.__optional_keys__:
            hint = suggest(term.name, [*_OPTIONS, *Terms.__optional_keys__])
            raise Mistake(term.at, f"there is no option {term.name}.{hint}")
    if ("seed" in given) != ("resource_account" in given):
        raise Mistake(publish.at, 'write `with resource_account = CREATOR, seed = "TEXT"`.')
    if "seed" in given:
        given["resource_account"] = given["resource_account"], given.pop("seed")
    named = {name[1:]: given.pop(name) for name in list(given) if name.startswith("@")}
    with located(publish.at):
        options = planning.Options(named_addresses=named, **given)
        return planning.Planner(scope.chain, scope.path(publish.path), options)


def plan(scope: Scope, publish: syntax.Publish) -> "Deployment":
    planner = _planner(scope, publish, scope.address)
    with located(publish.at):
        return planner.plan()


def transactions(
    scope: Scope, publish: syntax.Publish, planned: "Deployment", live: bool, only_one: bool
) -> Iterator[Transaction]:
    """Each must be run before the next is asked for."""
    terms = scope.terms([t for t in publish.terms if t.name in Terms.__optional_keys__])
    with located(publish.at):
        if only_one:
            planned.check_single()
        yield from planned.transactions(scope.chain, terms, live)


def _foreseen(scope: Scope, publish: syntax.Publish, variables: Sequence[str]) -> "Planner":
    """Before any statement has run, a name can only be taken for an account's."""

    def account(node: syntax.Node) -> object:
        name = node.text if isinstance(node, syntax.Name) else getattr(node, "name", "")
        return name if name.isidentifier() and name not in variables else scope.address(node)

    try:
        return _planner(scope, publish, account)
    except (Mistake, values.Absent):  # Its terms will be judged when it is reached.
        return _planner(scope, syntax.Publish(False, publish.at, publish.path, ()), account)


def prepare(scenario: syntax.Scenario, chain: Chain) -> None:
    """Give `chain` the engine and the names that `scenario` needs. `run` does this itself."""
    is_settled, declared = True, set(chain.accounts)
    for number, (statement, publish, is_sure) in enumerate(scenario.publishes):
        from move_emu.chain import publishing

        is_settled &= not any(map(_is_account, publish.terms))
        # One in a block may never be reached.
        optional = contextlib.nullcontext() if is_sure else contextlib.suppress(InputError, Mistake)
        with statement.span.blame(), located(publish.at), optional:
            planner = _foreseen(Scope(chain, scenario.folder), publish, scenario.variables)
            if number and planner.can_compile and not is_settled:
                # Its addresses depend on what runs before it, so a build now might be wasted.
                chain._name_addresses({**planner.draft.addresses, **chain.program.addresses})
            else:
                planned = planner.plan()
                publishing.prepare(chain, planned.package, planned.address)
    for name in chain.accounts.keys() - declared:  # A slip must not become an account.
        del chain.accounts[name]
