"""What the bytecode verifier allows. Ask a `Release` for its `verifier_limits`."""

import sys
from typing import NamedTuple

from move_emu.vm.features import Feature
from move_emu.vm.timed_features import TimedFeature

NO_LIMIT = sys.maxsize


class VerifierLimits(NamedTuple):
    """The defaults are those of Move's unit tests, which are verified with almost no limits."""

    structs: int = NO_LIMIT
    fields: int = NO_LIMIT
    """Of a struct, or of one variant."""
    variants: int = NO_LIMIT
    functions: int = NO_LIMIT
    type_parameters: int = NO_LIMIT
    parameters: int = NO_LIMIT
    results: int = NO_LIMIT
    type_size: int = NO_LIMIT
    """A struct or a type parameter counts as 4, and any other part of a type as 1."""
    type_depth: int = NO_LIMIT
    loop_depth: int = NO_LIMIT
    blocks: int = NO_LIMIT
    """The basic blocks of a function."""
    script_blocks: int = NO_LIMIT
    pushes: int = NO_LIMIT
    """Onto the operand stack, in one basic block."""
    operands: int = 1024
    work: int = NO_LIMIT
    """In the units of the verifier's own meter, for a module and for each of its functions."""
    enums: bool = True
    function_values: bool = True
    access_specifiers: bool = True
    function_types_with_key: bool = True
    mixed_variant_fields: bool = True
    """One instruction may list a variant twice, or variants that declare its field differently."""


def on_chain(flags: frozenset[int], timed: frozenset[TimedFeature]) -> VerifierLimits:
    limits = VerifierLimits(
        type_parameters=32,
        parameters=128,
        type_size=256,
        loop_depth=5,
        blocks=1024,
        pushes=10_000,
        work=80_000_000,
        enums=Feature.ENABLE_ENUM_TYPES in flags,
        function_values=Feature.ENABLE_FUNCTION_VALUES in flags,
        access_specifiers=Feature.ENABLE_RESOURCE_ACCESS_CONTROL in flags,
        function_types_with_key=Feature.CHECK_FUNCTION_TYPE_ABILITIES not in flags,
        mixed_variant_fields=TimedFeature.UNIFORM_VARIANT_FIELD_HANDLES not in timed,
    )
    if limits.function_values:
        limits = limits._replace(results=128, type_size=128, type_depth=20)
    if TimedFeature.ENABLE_STRICT_BOUNDS_IN_PROD_CONFIG not in timed:
        return limits
    structs, variants = (
        (1100, 127) if TimedFeature.REVISED_BOUNDS_IN_PROD_CONFIG in timed else (200, 64)
    )
    return limits._replace(
        structs=structs, fields=64, variants=variants, functions=1000, script_blocks=1024
    )
