"""Finds out why and where a port stopped."""

import traceback

from move_emu.engines.ports.charges import Charge, Stop
from move_emu.engines.ports.linker import MARKER
from move_emu.engines.ports.program import PortProgram
from move_emu.engines.ports.tracing import PortTrace
from move_emu.move.errors import Abort, Fault, Halt, InputError, Refusal, SafetyError
from move_emu.vm import outcomes
from move_emu.vm.receipt import Outcome
from move_emu.vm.release import Release


def from_python(
    error: Exception, program: PortProgram, trace: list[Charge]
) -> BaseException | None:
    """What a Python exception under a port stands for, if it is not simply itself.

    The blame goes to the innermost port that is not trusted, or else to the innermost.
    """
    places = [
        (not program.packages[function.module.package].trusted, index, frame, line)
        for index, (frame, line) in enumerate(traceback.walk_tb(error.__traceback__))
        if (function := frame.f_globals.get(MARKER))
    ]
    if not places:
        return None
    untrusted, _, frame, line = max(places)
    place = f"{frame.f_code.co_filename}:{line}"
    if isinstance(error, IndexError):
        _, _, innermost, _ = places[-1]
        trace.append(Stop(innermost.f_globals["_frame"], "index"))
        return Fault("VECTOR_OPERATION_ERROR", f"{error} at {place}")
    if isinstance(error, SafetyError):
        return SafetyError(f"{place}: {error}")
    if untrusted and not isinstance(error, InputError):
        return SafetyError(f"{place}: {type(error).__name__}: {error}")
    return None


def outcome(reason: Halt, trace: PortTrace, program: PortProgram, release: Release) -> Outcome:
    if isinstance(reason, Abort):
        published = program.published(reason.module)
        name = published.module.error_name(reason.code)
        return outcomes.aborted(published.address, published.module.name, reason.code, name)
    assert isinstance(reason, Fault | Refusal)
    if isinstance(reason, Fault) and (stop := trace.last_stop()):
        key, label = next(iter(stop.frame.features(stop.point)))
        place = trace.table.holder(key).faults.get(key, {}).get(label, "")
        return outcomes.faulted(reason, stop.frame.host.name, place, release)
    return outcomes.refused(reason, release)
