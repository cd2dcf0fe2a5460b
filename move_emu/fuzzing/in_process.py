"""Fuzzing from Python, on a chain that the caller has set up."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from move_emu import scenario
from move_emu.chain import Chain, Who, deployed
from move_emu.errors import InputError
from move_emu.fuzzing import cast, report
from move_emu.fuzzing.campaign import Campaign
from move_emu.fuzzing.target import Check, Choices, Target
from move_emu.fuzzing.tasks import Lab
from move_emu.vm.modules import ModuleInfo

_CALLS = 5_000


def modules_of(chain: Chain, package: Who) -> list[ModuleInfo]:
    found = deployed.find(chain, package)
    modules = (chain.program.module_at(found.address, name) for name in sorted(found.modules))
    return list(filter(None, modules))


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


@contextlib.contextmanager
def _borrowed(chain: Chain) -> Iterator[None]:
    """A snapshot keeps the names of new accounts, and those would send in the next run."""
    accounts, chain.accounts = chain.accounts, dict(chain.accounts)
    try:
        with chain.snapshot(), chain.debug.muted():
            yield
    finally:
        chain.accounts = accounts


def fuzz(
    chain: Chain,
    package: Any,
    invariants: Iterable[Check] = (),
    *,
    calls: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    senders: Iterable[str] = (),
    only: Iterable[str] = (),
    exclude: Iterable[str] = (),
    arguments: Mapping[str, object] | None = None,
    faults: bool = False,
    depth: int = Choices().depth,
) -> report.Report:
    """Send sequences of a package's entry functions, and leave the chain as it was.

    `package` is what `publish` returned, or what `Chain.package` takes. Each of `invariants` is
    called with the chain after every call that succeeds, and so is each `invariant_*` in Move.
    """
    if min(depth, 1 if calls is None else calls) < 1 or (seconds is not None and seconds <= 0):
        raise InputError("calls, seconds and depth must be above 0.")
    modules = modules_of(chain, getattr(package, "address", package))
    with _borrowed(chain):
        names = _names(senders) or cast.senders(chain)
        bounds = tuple((arguments or {}).items())
        choices = Choices(_names(only), _names(exclude), bounds, names, faults, depth)
        assets = cast.assets(names, modules) if cast.lacks_assets(chain) else ()
        set_up = "".join(f"{line}\n" for line in (*cast.funding(chain, names), *assets))
        cast.set_up(scenario.parse(set_up), chain)
        lab = Lab(Target(chain, modules, choices, invariants))
        try:
            campaign = Campaign(seed, seconds, calls if calls or seconds else _CALLS)
            campaign.run(lambda tasks: (task.run(lab) for task in tasks))
            return report.of(campaign, lab, lab, set_up)
        finally:
            lab.bench.close()
