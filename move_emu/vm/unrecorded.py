"""The rules that were read in the VM's source, but that no recording of a VM confirms.

Code that applies one tells its session, and only that result then carries the caveat.
"""

import enum


class Unrecorded(enum.Enum):
    FUNCTION_VALUE_SIZE = "the size of a function value"
    CAPTURED_VALUES = "the charge for what a function value captures"
    FUNCTION_TYPE_NODES = "the limits on a type that holds a function type"
    STRING_BYTES = "the charge for each byte of a string"
    NEW_NATIVE = "a native of framework v1.49"
    NOT_A_RESOURCE = "the abort of object::exists_at on a type that is no struct"
    LEAST_FORMAT = "the least binary format that may be published"
    HIGH_LIMITS = "the price of gas above the usual limits"
    FRIEND_ENTRY = "an upgrade from friend entry to entry"

    @property
    def caveat(self) -> str:
        return f"{self.value} was read in the VM's source, and no recording confirms it"
