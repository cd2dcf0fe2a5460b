"""Values from outside a scenario, which take the place of its `let`s."""

from collections.abc import Mapping

from move_emu.errors import InputError, suggest
from move_emu.scenario import parsing, syntax, values
from move_emu.scenario.scope import SECONDS, Scope
from move_emu.scenario.source import Mistake, Span


def _coin(scope: Scope, node: syntax.Node) -> str | None:
    """The coin of an amount, found without evaluating what may no longer make sense."""
    match node:
        case syntax.Quantity(unit=unit) if unit.text.removesuffix("s") not in SECONDS:
            return unit.text
        case syntax.Name(text=name) if isinstance(held := scope.variables.get(name), values.Amount):
            return held.coin.symbol
        case syntax.Call(function=syntax.Name(text="balance", types=(coin,))):
            return coin.text
        case syntax.Arithmetic(first=first, rest=rest):
            if not any(symbol == "/" and _coin(scope, operand) for symbol, operand in rest):
                coins = (_coin(scope, operand) for _, operand in (("", first), *rest))
                return next(filter(None, coins), None)
    return None


class Overrides:
    def __init__(self, scenario: syntax.Scenario, texts: Mapping[str, str]) -> None:
        self._given: dict[str, tuple[Span, syntax.Node]] = {}
        self._replaced: dict[str, Span] = {}
        """The `let` that each stands in for: the first of its name to run."""
        for name, text in texts.items():
            if name not in (known := scenario.variables):
                raise InputError(f"{scenario.name} has no `let {name}`.{suggest(name, known)}")
            self._given[name] = parsing.parse_value(f"the value of {name}", text)

    def value(self, scope: Scope, span: Span, let: syntax.Let) -> object:
        """What the `let` at `span` gives its name."""
        if let.name not in self._given or self._replaced.setdefault(let.name, span) is not span:
            return scope.evaluate(let.value)
        span, node = self._given[let.name]
        with span.blame():
            value = scope.evaluate(node)
            is_bare = type(value) in (int, values.Pointed) and value != 0
            coin = _coin(scope, let.value) if is_bare else None
            if coin and coin != "octas":
                raise Mistake(
                    node.at,
                    f"{let.name} is an amount in the scenario, and a bare number could be coins "
                    f"or subunits. Name the coin, as in {values.show(value)} {coin}.",
                )
        return value
