"""Signers: whose they are, and how the framework makes them."""

from typing import TypeVar

from move_emu.port import U256, Address, Module, Signer

from . import features

module = Module("framework", "signer")
creation = Module("framework", "create_signer")
permissioned_signer = Module("framework", "permissioned_signer")

Permission = TypeVar("Permission")


@module.native
def borrow_address(account: Signer) -> Address:
    raise NotImplementedError


@module.public
def address_of(account: Signer) -> Address:
    return borrow_address(account)


@creation.native
def create_signer(address: Address) -> Signer:
    raise NotImplementedError


@permissioned_signer.public
def is_permissioned_signer(account: Signer) -> bool:
    """Never, since nothing here makes one. With the feature on, the chain pays to find out."""
    # Both ways give the same answer, at different prices.
    if not features.is_enabled(features.PERMISSIONED_SIGNER):
        return False
    return False


@permissioned_signer.public
def check_permission_consume(account: Signer, threshold: U256, permission: Permission) -> bool:
    return not is_permissioned_signer(account)
