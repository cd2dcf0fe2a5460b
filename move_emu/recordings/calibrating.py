"""Runs a recording's steps, so that the ports' instruction table can be fitted to them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from move_emu.chain import networks
from move_emu.engines.ports import InstructionTable, packages
from move_emu.engines.ports.calibration import Fit, Lender, for_earlier_release, without_types
from move_emu.errors import InputError
from move_emu.recordings import results
from move_emu.recordings.reading import Recording


class Build(NamedTuple):
    """What one instruction table is of."""

    network: str
    is_older: bool

    @property
    def path(self) -> Path:
        return networks.find(self.network).table_path(self.is_older)


BUILDS = (
    Build("aptos-1.45", False),
    Build("aptos-1.45", True),
    Build("aptos-1.4", True),
    Build("aptos-1.2", True),
)
"""Each one's table fills the gaps in the next."""


def lender(build: Build, fitted: Mapping[Build, InstructionTable]) -> Lender | None:
    """The table before that of `build`: as just `fitted`, or else as it ships."""
    if build == BUILDS[0]:
        return None
    before = BUILDS[BUILDS.index(build) - 1]
    table = fitted.get(before) or networks.read_table(before.path)
    if before.network == build.network:
        return Lender(table, same_vm=True)
    ours, theirs = (
        packages.choose(networks.find(each.network).releases, {}, ()) for each in (build, before)
    )
    for (earlier, _), (later, _) in zip(ours, theirs, strict=True):
        if earlier is not later:
            table = for_earlier_release(table, earlier, later)
    return Lender(without_types(table))


def teach(fits: dict[Build, Fit], recording: Recording, tick: Callable[[], None]) -> None:
    """The state follows the recorded writes, so no step depends on an earlier one's gas."""
    chain = recording.chain(table=InstructionTable(), engine="ports")
    build = Build(
        chain.network.family, chain.origin.older_build or not chain.network.deployed_build
    )
    fit = fits.setdefault(build, Fit())
    if build.is_older:
        fit.learn_counted()
    for step in recording:
        data = step.data
        profile = data.get("profile")
        follows = data["kind"] == "submit" and "writes" in data
        if profile or not follows:
            result = step.run(chain, writes=False, commit=not follows)
        try:
            if profile:
                ours = results.to_json(
                    result, chain.network.release, (), recording.header["format"]
                )
                fit.learn(data, step.place, result, ours, chain.schedule)
            elif follows:
                step.prepare(chain)
            if follows:
                step.apply(chain, "writes")
        except InputError as error:
            raise InputError(f"{step.place}: {error}") from None
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(f'{step.place}: the "profile" is not in the usual form.') from None
        tick()
