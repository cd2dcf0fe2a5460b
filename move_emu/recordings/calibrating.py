"""Runs a recording's steps, so that the ports' instruction table can be fitted to them."""

from collections.abc import Callable

from move_emu.engines.ports.calibration.fitting import Fit
from move_emu.engines.ports.tables import InstructionTable
from move_emu.errors import InputError
from move_emu.recordings import results
from move_emu.recordings.reading import Recording


def teach(fit: Fit, recording: Recording, tick: Callable[[], None]) -> None:
    """The state follows the recorded writes, so no step depends on an earlier one's gas."""
    chain = recording.chain(table=InstructionTable())
    for step in recording:
        data = step.data
        profile = data.get("profile")
        follows = data["kind"] == "submit" and "writes" in data
        if profile or not follows:
            result = step.run(chain, writes=False, commit=not follows)
        try:
            if profile:
                ours = results.to_json(result, chain.network.rules, (), recording.header["format"])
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
