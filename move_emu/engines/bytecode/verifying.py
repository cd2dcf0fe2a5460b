"""Judges a compiled file alone, apart from any chain and from the modules that it uses."""

import contextlib
from pathlib import Path
from typing import NamedTuple

from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.module import Module, Script
from move_emu.engines.bytecode.sources import builds
from move_emu.engines.bytecode.sources.library import Sources
from move_emu.engines.bytecode.sources.violations import explain
from move_emu.engines.bytecode.verifier import passes
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.vm.release import Release


class Problem(NamedTuple):
    status: str
    detail: str


def _read(data: bytes, path: Path) -> Module:
    """No byte says which a file is. But a module ends with its name, where a script has code."""
    if path.parent.name == builds.SCRIPTS:
        return Script(data, str(path))
    with contextlib.suppress(MalformedCodeError):
        if (script := Script(data, str(path))).definitions:
            return script
    return Module(data, str(path))


def problem_in(data: bytes, path: Path, release: Release) -> Problem | None:
    """If `path` is in a build, the detail has the line of source."""
    try:
        module = _read(data, path)
        module.check_format(release.newest_format)
        passes.verify(module, release.verifier_limits)
    except MalformedCodeError as error:
        return Problem(error.status, str(error))
    except Violation as violation:
        sources = Sources()
        sources.add(path)
        return Problem(violation.status, explain(violation, sources))
    return None
