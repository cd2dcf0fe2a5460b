"""The rules that were read in the VM's source, but that no recording of a VM confirms.

Code that applies one tells its session, and only that result then carries the caveat.
"""

import enum


class Unrecorded(enum.Enum):
    FUNCTION_VALUE_SIZE = "the size of a function value"
    CAPTURED_VALUES = "the charge for what a function value captures"
    UPGRADED_FUNCTION_VALUE = "the call of a function value whose module has just been upgraded"
    REFLECTION = "reflect::resolve"
    WHOLE_STRINGS = "the charge for each byte of a string that is searched or cut"
    NEW_NATIVE = "a native that came with the framework v1.49"
    NOT_A_RESOURCE = "the abort of object::exists_at on a type that is no struct"
    OLDEST_FORMAT = "the refusal to publish an old binary format"
    DERIVED_STRING = "the size of a derived string"
    EXCESS_GAS = "the price of gas above the usual limits"

    @property
    def caveat(self) -> str:
        if self is Unrecorded.DERIVED_STRING:
            return f"{self.value} is that in a node's simulation, and a validator's is smaller"
        return f"{self.value} follows our reading of the VM's source, which no recording confirms"
