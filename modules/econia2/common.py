"""The type variables, address and constants that all of Econia 2's modules use."""

from typing import TypeVar

from move_emu.port import Phantom, named_address

B = TypeVar("B", bound=Phantom)
"""A market's base coin."""
Q = TypeVar("Q", bound=Phantom)
"""A market's quote coin."""
E = TypeVar("E", bound=Phantom)
"""A market's scale exponent. Under `registry::E3`, a parcel is 1,000 subunits of the base coin."""

ECONIA = named_address("econia2")
ASK, BID = True, False
NO_CUSTODIAN = 0
HI_64 = 2**64 - 1
