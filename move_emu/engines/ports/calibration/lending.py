"""Lets the table of one build of the code fill the gaps in another's."""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from move_emu.engines.ports.compiling import compile_function
from move_emu.engines.ports.declare import Function, Package
from move_emu.engines.ports.tables import LOCALS, TYPE_NODE, Feature, InstructionTable


def _module(key: str) -> str:
    return key.rpartition("::")[0]


class Lender(NamedTuple):
    table: InstructionTable
    same_vm: bool = False
    """Only then can its counts be exact: another VM gives some values other sizes."""

    def alike(self, checks: Iterable[tuple[Mapping[Feature, int], bool]]) -> set[str]:
        """The functions that are the same in both builds, from whether its counts fit each run.

        One that never ran is the same if all those of its module that did run are.
        """
        if not self.same_vm:
            return set()
        fits: dict[str, bool] = {}
        for weights, holds in checks:
            keys = {key for key, label in weights if label != LOCALS}
            if keys and not any(self.table.unpriced(weights)):
                fits |= {key: fits.get(key, True) and holds for key in keys}
        rebuilt = {_module(key) for key, holds in fits.items() if not holds}
        return {key for key in self.table.functions if fits.get(key, _module(key) not in rebuilt)}

    def fixed_sums(self, keys: set[str]) -> Iterator[dict[Feature, int]]:
        """The sums of those functions' features that the lender's own recordings fixed."""
        table = self.table
        sums: dict[Feature, dict[Feature, Fraction]] = {
            (key, label): {(key, label): Fraction(1)}
            for key, labels in table.functions.items()
            for label in labels
            if label not in table.estimates.get(key, ())
        }
        for (*free, period), *bound in table.invariants:
            feature = str(free[0]), str(free[1])
            del sums[feature]
            for key, label, weight in bound:
                sums[key, label][feature] = Fraction(-weight, period)
        for weights in sums.values():
            if all(key in keys for key, _ in weights):
                scale = math.lcm(*(weight.denominator for weight in weights.values()))
                yield {feature: int(weight * scale) for feature, weight in weights.items()}


def without_types(table: InstructionTable) -> InstructionTable:
    """Its counts, for a network that does not charge for types."""
    return InstructionTable(
        {
            key: {
                label: {name: count for name, count in counts.items() if name != TYPE_NODE}
                for label, counts in labels.items()
                if "*" not in label
            }
            for key, labels in table.functions.items()
        }
    )


def _key(function: Function) -> str:
    has_source = function.body == "python"
    return function.key(compile_function(function, (), True).digest if has_source else "")


def for_earlier_release(
    table: InstructionTable, earlier: Package, later: Package
) -> InstructionTable:
    """Each function of `earlier` takes the counts of its successor, in place of those of `later`.

    Where their control flow differs, the branches cannot be matched, but calls and aborts can.
    """
    functions = {k: v for k, v in table.functions.items() if not k.startswith(f"{later.name}::")}
    if earlier.inlines != later.inlines:  # Another compiler built it, so nothing is alike.
        return InstructionTable(functions)
    for module in earlier.modules:
        successors = module.functions(later.release)
        for name, function in module.functions(earlier.release).items():
            successor = successors.get(earlier.successors.get(name, name))
            if successor and (labels := table.functions.get(_key(successor))):
                same_flow = _key(function)[-4:] == _key(successor)[-4:]
                functions[_key(function)] = {
                    label: counts
                    for label, counts in labels.items()
                    if same_flow or "@" in label or label in ("entry", LOCALS)
                }
    return InstructionTable(functions)
