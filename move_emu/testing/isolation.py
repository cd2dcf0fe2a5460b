"""Shows each test the state that its own fixtures make, whichever tests ran before it.

One chain serves the session. Each fixture that uses it, and then the test, is a layer that begins
with a snapshot. Removing a layer reverts to that snapshot, and tears down the fixtures above it,
which pytest sets up again when they are next needed.
"""

import functools
from collections.abc import Callable, Generator
from typing import Any, TypeAlias

import attrs
import pytest

from move_emu.errors import InputError
from move_emu.testing.observed import ObservedChain

ROOT = "move_options"
"""The fixture that the chain is made from."""

Fixture: TypeAlias = "pytest.FixtureDef[Any]"


class Checkpoint:
    """A snapshot, along with the names that accounts have."""

    def __init__(self, chain: ObservedChain) -> None:
        self._chain = chain
        self._snapshot = chain.snapshot()
        self._accounts = dict(chain.accounts)
        self._changes = chain.state, len(chain.state.journal)

    def is_past(self) -> bool:
        return (self._chain.state, len(self._chain.state.journal)) != self._changes

    def restore(self) -> bool:
        """False if the chain has been reverted to before this point, which is then lost."""
        try:
            self._chain.revert(self._snapshot)
        except InputError:
            return False
        self._chain.accounts = dict(self._accounts)
        return True


@attrs.define(eq=False)
class Layer:
    fixture: "Fixture | None"
    """None for a test."""
    before: Checkpoint | None
    tear_down: Callable[[], None] = lambda: None


def plan(item: pytest.Item) -> list[Fixture]:
    """The fixtures of `item` that lead to the chain, in the order that pytest sets them up."""
    names = getattr(item, "fixturenames", ())
    if ROOT not in names:
        return []
    definitions = item._fixtureinfo.name2fixturedefs  # type: ignore[attr-defined]
    uses_chain: dict[Fixture, bool] = {}

    def visit(name: str, callers: tuple[Fixture, ...]) -> bool:
        # A fixture that asks for its own name gets the one that it overrides.
        fixture = next((f for f in reversed(definitions.get(name, ())) if f not in callers), None)
        if fixture is None:
            return False
        if fixture not in uses_chain:
            needs = [visit(argument, (*callers, fixture)) for argument in fixture.argnames]
            uses_chain[fixture] = name == ROOT or any(needs)
        return uses_chain[fixture]

    for name in names:
        visit(name, ())
    return [fixture for fixture, uses in uses_chain.items() if uses]


_TEST_LAYER = pytest.StashKey[Layer]()


class Isolation:
    def __init__(self) -> None:
        self.chain: ObservedChain | None = None
        self._layers: list[Layer] = []
        self._plan: list[Fixture] = []
        self._start_afresh = False

    def adopt(self, chain: ObservedChain) -> None:
        self.chain = chain
        if not self._plan:  # Reached through `getfixturevalue`, so no layer has a snapshot of it.
            self._layers.append(Layer(None, self._checkpoint()))
            self._start_afresh = True

    def _checkpoint(self) -> Checkpoint | None:
        return Checkpoint(self.chain) if self.chain else None

    def _keep(self, count: int) -> None:
        while len(self._layers) > count:
            layer = self._layers.pop()
            try:
                layer.tear_down()
            finally:
                if layer.before and not layer.before.restore():
                    self._start_afresh = True

    def _remove(self, layer: Layer) -> None:
        """For a layer that is ending of its own accord."""
        if layer in self._layers:
            layer.tear_down = lambda: None
            self._keep(self._layers.index(layer))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        """Remove the layers that `item` would not have built itself."""
        self._plan = plan(item)
        if self._plan:
            pairs = zip(self._layers, self._plan, strict=False)
            differs = (i for i, (layer, wanted) in enumerate(pairs) if layer.fixture is not wanted)
            self._keep(next(differs, len(self._plan)))
        if self._start_afresh:
            self._keep(0)
            self._start_afresh = False

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(
        self, fixturedef: Fixture, request: Any
    ) -> Generator[None, object, object]:
        layer = Layer(fixturedef, self._checkpoint(), lambda: fixturedef.finish(request))
        request.addfinalizer(lambda: self._remove(layer))
        if fixturedef in self._plan:
            self._layers.append(layer)
            return (yield)
        try:
            return (yield)
        finally:
            # Reached through `getfixturevalue`, it may have begun in the middle of another layer.
            if layer.before and layer.before.is_past():
                self._layers.append(layer)
                self._start_afresh = True
            else:
                layer.before = None

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        if not self.chain:
            return (yield)
        layer = Layer(None, self._checkpoint())
        self._layers.append(layer)
        item.stash[_TEST_LAYER] = layer
        handle = hypothesis_handle(item)
        if not handle:
            return (yield)
        # Hypothesis documents `inner_test` as the place for a plugin to wrap each example.
        example = handle.inner_test
        handle.inner_test = _rolled_back(example, self.chain)
        try:
            return (yield)
        finally:
            handle.inner_test = example

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> Generator[None, None, None]:
        try:
            return (yield)
        finally:
            if _TEST_LAYER in item.stash:
                self._remove(item.stash[_TEST_LAYER])
                del item.stash[_TEST_LAYER]


def hypothesis_handle(item: pytest.Item) -> Any:
    """What `@given` leaves on a test, or None."""
    handle = getattr(getattr(item, "obj", None), "hypothesis", None)
    return handle if hasattr(handle, "inner_test") else None


def _rolled_back(example: Callable[..., object], chain: ObservedChain) -> Callable[..., object]:
    before = Checkpoint(chain)

    @functools.wraps(example)
    def run(*arguments: object, **named: object) -> object:
        __tracebackhide__ = True
        if not before.restore():
            raise InputError("an example reverted to a snapshot from before its test began.")
        return example(*arguments, **named)

    return run
