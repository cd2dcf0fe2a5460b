"""`econia::resource_account`: the keyless account that holds the order books and the fees."""

from move_emu.port import KEY, Address, Module, Signer, Struct, borrow_global, move_to

from ..framework import account, configuration, encoding
from ..framework.account import SignerCapability
from .common import ECONIA

module = Module("econia", "resource_account", friends=("incentives", "market"))


@module.struct(KEY)
class SignerCapabilityStore(Struct):
    signer_capability: SignerCapability


@module.view
@module.friend
def get_address() -> Address:
    capability = borrow_global(SignerCapabilityStore, ECONIA).signer_capability
    return account.get_signer_capability_address(capability)


@module.friend
def get_signer() -> Signer:
    capability = borrow_global(SignerCapabilityStore, ECONIA).signer_capability
    return account.create_signer_with_capability(capability)


@module.private
def init_module(econia: Signer) -> None:
    """The seed is the time of publication, so the address differs from chain to chain."""
    seed = encoding.to_bytes(configuration.now_microseconds())
    _, capability = account.create_resource_account(econia, seed)
    move_to(econia, SignerCapabilityStore(capability))
