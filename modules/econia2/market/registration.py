"""The module's capability, and opening a market."""

from move_emu.port import U64, Signer, borrow_global, copy, exists, move_to

from ...framework.signer import address_of
from .. import capability, critbit, registry
from ..capability import EconiaCapability
from ..common import ECONIA, B, E, Q
from .structs import (
    E_BOOK_EXISTS,
    E_ECONIA_CAPABILITY_STORE_EXISTS,
    E_NO_ECONIA_CAPABILITY_STORE,
    E_NOT_ECONIA,
    MAX_BID_DEFAULT,
    MIN_ASK_DEFAULT,
    EconiaCapabilityStore,
    Order,
    OrderBook,
    module,
)


@module.public
def init_econia_capability_store(account: Signer) -> None:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    assert not exists(EconiaCapabilityStore, ECONIA), E_ECONIA_CAPABILITY_STORE_EXISTS
    move_to(account, EconiaCapabilityStore(capability.get_econia_capability(account)))


@module.private
def get_econia_capability() -> EconiaCapability:
    assert exists(EconiaCapabilityStore, ECONIA), E_NO_ECONIA_CAPABILITY_STORE
    return copy(borrow_global(EconiaCapabilityStore, ECONIA).econia_capability)


@module.entry
def register_market(base: type[B], quote: type[Q], exponent: type[E], host: Signer) -> None:
    """The book is stored under `host`, whom every order must then name."""
    permit = get_econia_capability()
    registry.register_market_internal(base, quote, exponent, address_of(host), permit)
    init_book(base, quote, exponent, host, registry.scale_factor(exponent))


@module.private
def init_book(
    base: type[B], quote: type[Q], exponent: type[E], host: Signer, scale_factor: U64
) -> None:
    assert not exists(OrderBook[B, Q, E], address_of(host)), E_BOOK_EXISTS
    sides = critbit.empty(Order), critbit.empty(Order)
    move_to(host, OrderBook[B, Q, E](scale_factor, *sides, MIN_ASK_DEFAULT, MAX_BID_DEFAULT, 0))
