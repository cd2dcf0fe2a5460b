"""What the bytecode verifier allows. A `Release` chooses among these."""

import sys
from typing import NamedTuple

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
