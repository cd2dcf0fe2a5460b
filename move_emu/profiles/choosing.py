"""Picks the step to profile while a scenario or recording runs."""

import attrs

from move_emu.chain import Chain
from move_emu.errors import InputError
from move_emu.profiles.building import Profile, profile
from move_emu.vm.receipt import Receipt, ViewResult


@attrs.frozen
class Choice:
    step: int
    line: int
    profile: Profile


@attrs.define
class Chooser:
    """The step numbered `step`, or else the heaviest: of those on `line`, or of all.

    Publishing comes last: it is heavy, and says little about the package.
    """

    step: int | None = None
    line: int | None = None
    count: int = 0
    _lines: set[int] = attrs.Factory(set)
    _best: tuple[tuple[bool, bool, int], Choice] | None = None

    def offer(self, chain: Chain, line: int, result: Receipt | ViewResult) -> None:
        """A step is profiled at once, as later ones may change the items that it read."""
        self.count += 1
        self._lines.add(line)
        if self.step not in (None, self.count) or self.line not in (None, line):
            return
        writes = result.writes if isinstance(result, Receipt) else ()
        is_call = all(write.key.kind != "module" for write in writes)
        weight = is_call, isinstance(result, Receipt), result.gas.execution + result.gas.io
        if not self._best or weight > self._best[0]:
            self._best = weight, Choice(self.count, line, profile(result, chain.accounts))

    def choice(self, file: object) -> Choice:
        if self._best:
            return self._best[1]
        if not self.count:
            raise InputError(f"{file}: no transaction or view ran, so there is nothing to profile.")
        if self.line is None:
            raise InputError(f"{file} has no step {self.step}: the last to run is {self.count}.")
        wanted = self.line
        nearest = min(sorted(self._lines), key=lambda line: abs(line - wanted))
        raise InputError(
            f"{file}:{wanted}: no transaction or view that ran starts on this line. "
            f"The nearest is on line {nearest}."
        )
