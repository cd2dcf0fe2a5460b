"""An order, the ranges of its fields, and its ID."""

import enum
import functools
import re

import attrs
from tiny_keccak import keccak256

from move_emu.errors import InputError

MAX_U256 = 2**256 - 1
NEVER = 2**63 - 1
"""The latest timestamp, in seconds since 1970."""
UNSIGNED = bytes(65)

_ADDRESS = re.compile(r"(?:0[xX])?([0-9a-fA-F]{40})")


class Side(enum.StrEnum):
    BID = "Bid"
    ASK = "Ask"


_SIDE_WORDS = {Side.BID: (0).to_bytes(32), Side.ASK: (1).to_bytes(32)}


@functools.lru_cache(maxsize=1 << 14)
def _spell(text: str) -> tuple[str, bytes] | None:
    found = _ADDRESS.fullmatch(text)
    return (f"0x{found[1].lower()}", bytes(12) + bytes.fromhex(found[1])) if found else None


def _address(value: object, name: str) -> tuple[str, bytes]:
    """An address in lower case and as an ABI word."""
    # The length is checked first to keep long strings out of the cache.
    if isinstance(value, str) and len(value) <= 42 and (forms := _spell(value)):
        return forms
    raise InputError(f'"{name}" must be an Ethereum address: 0x and 40 hex digits.')


def parse_address(value: object, name: str) -> str:
    """An Ethereum address in lower case. `name` is what an error calls it."""
    return _address(value, name)[0]


def _word(value: int, name: str, least: int, most: int) -> bytes:
    if type(value) is not int or not least <= value <= most:
        bits = most.bit_length()
        raise InputError(f'"{name}" must be a whole number from {least} to 2^{bits} - 1.')
    return value.to_bytes(32)


@attrs.define(init=False, on_setattr=attrs.setters.NO_OP)
class Order:
    """A limit order. A book lowers `amount_left` as it fills; change no field yourself."""

    id: str
    user: str
    target_tracer: str
    side: Side
    price: int
    amount: int
    amount_left: int
    expiration: int
    created: int
    signed_data: bytes = attrs.field(repr=False)

    def __init__(
        self,
        user: str,
        target_tracer: str,
        side: Side,
        price: int,
        amount: int,
        expiration: int = NEVER,
        created: int = 0,
        signed_data: bytes = UNSIGNED,
    ) -> None:
        if type(side) is not Side:
            raise InputError('"side" must be Side.BID or Side.ASK.')
        if type(signed_data) is not bytes or len(signed_data) != len(UNSIGNED):
            raise InputError('"signed_data" must be 65 bytes.')
        self.user, user_word = _address(user, "user")
        self.target_tracer, market_word = _address(target_tracer, "target_tracer")
        # Solidity's abi.encode of the terms. The side comes after the amount here.
        terms = (
            user_word,
            market_word,
            _word(price, "price", 0, MAX_U256),
            _word(amount, "amount", 1, MAX_U256),
            _SIDE_WORDS[side],
            _word(expiration, "expiration", 0, NEVER),
            _word(created, "created", 0, NEVER),
        )
        self.id = "0x" + keccak256(b"".join(terms)).hex()
        self.side = side
        self.price = price
        self.amount = self.amount_left = amount
        self.expiration = expiration
        self.created = created
        self.signed_data = signed_data
