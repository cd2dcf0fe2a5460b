"""The type variables, address and bounds that all of Econia's modules use."""

from typing import TypeVar

from move_emu.port import Phantom, named_address

B = TypeVar("B", bound=Phantom)
"""A market's base asset."""
Q = TypeVar("Q", bound=Phantom)
"""A market's quote coin."""
U = TypeVar("U", bound=Phantom)
"""The utility coin, in which Econia charges for registrations."""

ECONIA = named_address("econia")
HI_64 = 2**64 - 1
