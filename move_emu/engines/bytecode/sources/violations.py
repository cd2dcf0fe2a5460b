"""Finds the line of source that the verifier refused."""

from move_emu.engines.bytecode.sources.library import Sources
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.vm.stack import short_path


def explain(violation: Violation, sources: Sources) -> str:
    """Its detail, and then its file and line if they are known."""
    module, member, offset = violation.module, violation.member, violation.offset
    if member not in module.functions and member not in module.structs:
        return violation.detail
    source = sources.of(module)
    lines = source.heading(member)
    if offset is not None and (origins := source.origins(member)):
        lines = origins[offset].own
    if not lines:
        return violation.detail
    file, line, _ = lines
    return f"{violation.detail} See {short_path(file.path)}:{line}."
