"""`econia2::init`: creates the registry and the market module's capability."""

from move_emu.port import Module, Signer

from ..framework.signer import address_of
from . import market, registry
from .common import ECONIA

module = Module("econia2", "init")

E_NOT_ECONIA = 0


@module.entry
def init_econia(account: Signer) -> None:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    registry.init_registry(account)
    market.init_econia_capability_store(account)
