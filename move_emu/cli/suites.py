"""Opens the Move tests that a command's options describe, and the storage that they start from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from move_emu import project
from move_emu.cli.chains import open_chain
from move_emu.display import reports
from move_emu.errors import InputError, suggest
from move_emu.unit_tests import loading, suites
from move_emu.unit_tests.loading import Loaded
from move_emu.unit_tests.running import Runner
from move_emu.unit_tests.suites import Suite
from move_emu.vm.invocation import CallReceipt


class Storage(NamedTuple):
    options: Mapping[str, Any]
    state: Path | None = None
    fork: str | None = None
    at: int | None = None

    def load(self, suite: Suite) -> Loaded:
        if not (self.state or self.fork or self.at is not None):
            return loading.on_empty_chain(suite, **self.options)
        options = {**self.options, "engine": "bytecode"}
        return loading.on_chain(suite, open_chain(options, self.state, self.fork, self.at))

    def pinned(self, loaded: Loaded) -> "Storage":
        """The same for another process, however far the node has moved on by then."""
        remote = loaded.chain.remote
        return self._replace(at=remote.bookmark.version) if remote and not self.state else self


def read_suite(folder: Path | None) -> Suite:
    return suites.read(folder or project.find_manifest(Path.cwd()) or Path())


def run_one(loaded: Loaded, wanted: str) -> CallReceipt:
    """The one test that has this name, or else this text in its name."""
    tests = [test for test in loaded.suite.tests if test.matches(wanted)]
    tests = [test for test in tests if f"::{test.name}".endswith(f"::{wanted}")] or tests
    if not tests:
        hint = suggest(wanted, [test.short_name for test in loaded.suite.tests], cutoff=0.5)
        raise InputError(f"no test has {wanted} in its name.{hint}")
    if len(tests) > 1:
        listed = reports.shorten(", ".join(test.short_name for test in tests), 300)
        raise InputError(f"{len(tests)} tests have {wanted} in their names. Choose one: {listed}")
    receipt = Runner(loaded).execute(tests[0])
    if receipt.outcome.status == "OutOfGas":
        raise InputError(f"{tests[0].short_name} does not end, so it cannot be looked into.")
    return receipt
