"""The pytest plugin: its options and fixtures.

pytest loads it in every project where move-emu is installed. Until a test asks for the chain, or
an option asks about gas, it imports nothing else and takes no part in the run.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from move_emu.api.packages import Package
    from move_emu.testing.isolation import Isolation
    from move_emu.testing.observed import ObservedChain

_SNAPSHOT = "move_emu_gas_snapshot"
_ISOLATION, _COVERAGE = "move_emu_isolation", "move_emu_coverage"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("move-emu", "Aptos Move emulator").addoption
    add(
        "--move-code",
        metavar="PATH",
        type=Path,
        action="append",
        help="Run compiled Move, as `move-emu run --code` does.",
    )
    add("--move-engine", metavar="ports|bytecode", help="What runs the Move code.")
    add(
        "--move-publish",
        metavar="PATH",
        type=Path,
        help="What the `package` fixture publishes. By default, the package that the tests are in.",
    )
    add(
        "--move-named-addresses",
        metavar="NAME=ADDRESS,...",
        action="append",
        help="As for `aptos move compile`. An address may be an account's name.",
    )
    add("--move-dev", action="store_true", help="Use the dev-addresses of Move.toml.")
    add("--move-no-compile", action="store_true", help="Never run `aptos`.")
    add(
        "--move-network", metavar="NAME", help="mainnet (default), testnet, or one like aptos-1.45."
    )
    add("--move-schedule", metavar="NAME|FILE", help="Gas prices: see `move-emu schedules`.")
    add("--move-set", metavar="NAME=N", action="append", help="Override a price or a setting.")
    add(
        "--move-package",
        metavar="NAME=ADDRESS|RELEASE",
        action="append",
        help="Put a package at another address, or choose its release.",
    )
    add("--move-state", metavar="FILE", type=Path, help="Start the chain from a saved state.")
    add("--move-fork", metavar="URL", help="Read the chain's state from a node.")
    add("--move-at", metavar="VERSION", type=int, help="Fork at this version, not the latest.")
    add("--move-tests", action="store_true", help="Also run the #[test] functions of .move files.")
    add("--move-trace", action="store_true", help="Trace a failed test's last transaction.")
    add("--move-trace-depth", metavar="N", type=int, help="Trace N levels into the framework.")
    add("--move-coverage", action="store_true", help="Show which lines of a Move package ran.")
    add("--move-lcov", metavar="FILE", type=Path, help="Write Move coverage as LCOV.")
    add("--gas-report", action="store_true", help="Show the gas that each function used.")
    add(
        "--gas-snapshot",
        choices=("update", "check"),
        help="Save the gas that each test uses, or fail the tests that use more than is saved.",
    )
    add(
        "--gas-snapshot-file",
        metavar="FILE",
        help="Where it is saved, from the root directory. By default, gas-snapshot.json.",
    )
    add(
        "--gas-snapshot-tolerance",
        metavar="N|N%",
        help="The rise that a check allows, in gas units a call or in percent. By default, 0.",
    )


def pytest_configure(config: pytest.Config) -> None:
    given, register = config.option, config.pluginmanager.register
    if given.move_named_addresses or given.move_dev or given.move_no_compile:
        _set_build_defaults(config)
    if given.gas_report or given.gas_snapshot:
        from move_emu.testing import gas_report, gas_snapshot, metering

        register(metering.Metering(_isolation(config)))
        if given.gas_report:
            register(gas_report.GasReport())
        if given.gas_snapshot:
            register(gas_snapshot.for_options(config), _SNAPSHOT)
    if given.move_coverage or given.move_lcov:
        from move_emu.testing.coverage import CoveragePlugin

        register(CoveragePlugin(config), _COVERAGE)
    if given.move_tests:
        from move_emu.testing.move_tests import MoveTests

        measuring = config.pluginmanager.get_plugin(_COVERAGE)
        coverage = measuring.coverage if measuring else None
        register(
            MoveTests(config, lambda: _as_in_snapshot(config, _chain_options(config)), coverage)
        )


def _set_build_defaults(config: pytest.Config) -> None:
    from move_emu.errors import InputError
    from move_emu.support import build_defaults

    given, stack = config.option, contextlib.ExitStack()
    config.add_cleanup(stack.close)
    options = given.move_named_addresses, given.move_dev, given.move_no_compile
    try:
        stack.enter_context(build_defaults.given(*options))
    except InputError as error:
        raise pytest.UsageError(str(error)) from None


def _isolation(config: pytest.Config) -> "Isolation":
    from move_emu.testing.bad_builds import BadBuilds
    from move_emu.testing.isolation import Isolation
    from move_emu.testing.stacks import Stacks, tracing_of

    plugins = config.pluginmanager
    isolation: Isolation | None = plugins.get_plugin(_ISOLATION)
    if isolation is None:
        plugins.register(isolation := Isolation(), _ISOLATION)
        plugins.register(Stacks(isolation, tracing_of(config)))
        plugins.register(BadBuilds())
    return isolation


def pytest_collection_finish(session: pytest.Session) -> None:
    if any("move_options" in getattr(item, "fixturenames", ()) for item in session.items):
        _isolation(session.config)


def _chain_options(config: pytest.Config) -> dict[str, Any]:
    from move_emu.cli.options import chain_options

    given = config.option
    code = [config.invocation_params.dir / path for path in given.move_code or ()]
    prices = given.move_network, given.move_schedule, given.move_set
    return chain_options(*prices, given.move_package, given.move_engine, code)


def _as_in_snapshot(config: pytest.Config, options: dict[str, Any]) -> dict[str, Any]:
    """A snapshot is checked on the network that it was made for, unless the options choose one."""
    saved_on = getattr(config.pluginmanager.get_plugin(_SNAPSHOT), "network", None)
    if saved_on and "schedule" not in options:
        return {"network": saved_on.name, **options}
    return options


@pytest.fixture(scope="session")
def move_options(pytestconfig: pytest.Config) -> dict[str, Any]:
    """The arguments of `Chain` that the --move-* options give. Override it to add your own."""
    from move_emu.errors import InputError

    try:
        return _chain_options(pytestconfig)
    except InputError as error:
        raise _bad_input(error) from None


@pytest.fixture(scope="session")
def chain(move_options: dict[str, Any], pytestconfig: pytest.Config) -> Iterator["ObservedChain"]:
    """An emulated Aptos chain, rolled back after each test and each Hypothesis example."""
    from move_emu.cli.chains import open_chain
    from move_emu.errors import InputError
    from move_emu.testing.observed import ObservedChain

    given = pytestconfig.option
    state = given.move_state and pytestconfig.invocation_params.dir / given.move_state
    move_options = _as_in_snapshot(pytestconfig, move_options)
    try:
        opened = open_chain(move_options, state, given.move_fork, given.move_at)
    except InputError as error:
        raise _bad_input(error) from None
    isolation = _isolation(pytestconfig)
    isolation.adopt(observed := ObservedChain(opened))
    if measuring := pytestconfig.pluginmanager.get_plugin(_COVERAGE):
        measuring.coverage.follow(observed)
    yield observed
    isolation.chain = None


@pytest.fixture(scope="session")
def package_path(request: pytest.FixtureRequest) -> Path:
    """What `package` publishes: --move-publish, or the Move package that the tests are in."""
    from move_emu.project import find_manifest

    config = request.config
    if given := config.option.move_publish:
        return Path(config.invocation_params.dir, given)
    users = {i.path for i in request.session.items if "package" in getattr(i, "fixturenames", ())}
    found = {find_manifest(path) or find_manifest(config.rootpath) for path in users}
    if len(found) != 1 or not (folder := found.pop()):
        raise _bad_input(
            "the tests are not in the folder of one Move package. "
            "Give --move-publish PATH, or override the fixture package_path.",
            "choose a package",
        )
    return folder


@pytest.fixture(scope="session")
def package_options() -> dict[str, Any]:
    """The options of `Chain.publish` for `package`. Override it to deploy in another way."""
    return {}


@pytest.fixture(scope="session")
def package(
    chain: "ObservedChain", package_path: Path, package_options: dict[str, Any]
) -> "Package":
    """Your Move package, published once. Each test starts from just after that."""
    from move_emu.errors import InputError
    from move_emu.vm.receipt import Failure

    try:
        return chain.publish(package_path, **package_options)
    except (InputError, Failure) as error:
        raise _bad_input(error, "publish the package") from None


def _bad_input(error: object, action: str = "make the chain") -> BaseException:
    return pytest.fail.Exception(f"cannot {action}: {error}", pytrace=False)
