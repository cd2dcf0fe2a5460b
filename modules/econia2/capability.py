"""`econia2::capability`: the token that opens the internal functions of the other modules."""

from move_emu.port import COPY, DROP, STORE, Module, Signer, Struct

from ..framework.signer import address_of
from .common import ECONIA

module = Module("econia2", "capability")

E_NOT_ECONIA = 0


@module.struct(COPY | DROP | STORE, immutable=True)
class EconiaCapability(Struct):
    pass


@module.public
def get_econia_capability(account: Signer) -> EconiaCapability:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    return EconiaCapability()
