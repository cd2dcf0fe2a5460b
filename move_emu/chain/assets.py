"""Mints and counts the two kinds of money: coins and fungible assets."""

import hashlib
from collections.abc import Callable
from typing import Any

from move_emu.chain.genesis import APT
from move_emu.errors import InputError
from move_emu.move.address import Address, derived_object
from move_emu.move.tags import TypeTag
from move_emu.vm.machine import Machine
from move_emu.vm.program import FRAMEWORK

Asset = TypeTag | Address
"""A coin's type, or the address of a fungible asset's metadata."""
View = Callable[..., Any]

METADATA = TypeTag("Metadata", (), FRAMEWORK, "fungible_asset")
APT_METADATA = Address.parse("0xa")


def named_object(creator: Address, seed: bytes) -> Address:
    return Address(hashlib.sha3_256(creator + seed + b"\xfe").digest())


def primary_store(owner: Address, metadata: Address) -> Address:
    return derived_object(owner, metadata)


def at(machine: Machine, address: Address) -> Asset:
    """APT is both kinds, and either engine handles it as a coin."""
    if address == APT_METADATA:
        return APT
    if not machine.release.deposits or machine.resource_slot(address, METADATA).encode() is None:
        raise InputError(f"there is no fungible asset at {address}.")
    return address


def _coin(function: str, coin: TypeTag) -> TypeTag:
    return TypeTag(function, (coin,), FRAMEWORK, "coin")


def mint(machine: Machine, view: View, owner: Address, amount: int, asset: Asset) -> None:
    if isinstance(asset, Address):
        forged = {"metadata": asset}  # A `MintRef`.
        function = TypeTag("mint", (), FRAMEWORK, "primary_fungible_store")
        machine.run_system(function, [forged, owner, amount])
    elif view(_coin("is_coin_initialized", asset)):
        machine.fund(owner, amount, asset)
    else:
        raise InputError(f"{asset} is not a coin: nothing has initialized it.")


def balance(view: View, owner: Address, asset: Asset) -> int:
    if isinstance(asset, Address):
        function = TypeTag("balance", (METADATA,), FRAMEWORK, "primary_fungible_store")
        return int(view(function, owner, asset))
    is_held = view(_coin("is_account_registered", asset), owner)
    return int(view(_coin("balance", asset), owner)) if is_held else 0
