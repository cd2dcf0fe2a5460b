"""The packages and scripts that a scenario names by their paths."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from move_emu.chain import Chain
from move_emu.errors import InputError
from move_emu.scenario import syntax
from move_emu.scenario.source import located
from move_emu.vm.transaction import Transaction

if TYPE_CHECKING:
    from move_emu.project import CompiledPackage


class Packages:
    """Each is read once in a run."""

    def __init__(self, chain: Chain, folder: Path) -> None:
        self._chain = chain
        self._folder = folder
        self._read: dict[str, CompiledPackage] = {}

    def path(self, text: str) -> Path:
        """From the scenario's folder. It is kept short for messages, where it can be."""
        path = self._folder / text
        with contextlib.suppress(ValueError, OSError):
            return path.resolve().relative_to(Path.cwd())
        return path

    def _package(self, text: str) -> "CompiledPackage":
        from move_emu import project  # Slow to import, and most ports never need it.

        if text not in self._read:
            self._read[text] = project.read_package(self.path(text))
        return self._read[text]

    def prepare(self, scenario: syntax.Scenario) -> None:
        """Before the first statement, so that all of them run on bytecode and know every name."""
        for statement, publish, is_sure in scenario.publishes:
            from move_emu.chain import publishing

            # One in a block may never be reached.
            optional = contextlib.nullcontext() if is_sure else contextlib.suppress(InputError)
            with statement.span.blame(), located(publish.at), optional:
                publishing.prepare(self._chain, self._package(publish.path))

    def transaction(
        self, publish: syntax.Publish, live: bool, terms: dict[str, Any]
    ) -> Transaction:
        from move_emu.chain import publishing

        with located(publish.at):
            return publishing.transaction(self._chain, self._package(publish.path), terms, live)


def prepare(scenario: syntax.Scenario, chain: Chain) -> None:
    """Give `chain` the engine that `scenario` needs. `run` does this itself."""
    Packages(chain, scenario.folder).prepare(scenario)
