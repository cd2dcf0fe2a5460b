"""The contract's constants, as enumerations."""

import enum

from ..market import structs as market
from ..user import structs as user


class Side(enum.Enum):
    """To sell is to ask, and to buy is to bid. The value is the contract's `bool`."""

    ASK = market.ASK
    BID = market.BID

    @property
    def opposite(self) -> "Side":
        return Side(not self.value)


ASK = SELL = Side.ASK
BID = BUY = Side.BID


class Restriction(enum.IntEnum):
    NO_RESTRICTION = market.NO_RESTRICTION
    FILL_OR_ABORT = market.FILL_OR_ABORT
    IMMEDIATE_OR_CANCEL = market.IMMEDIATE_OR_CANCEL
    POST_OR_ABORT = market.POST_OR_ABORT


class SelfMatch(enum.IntEnum):
    """What to do when an order meets another from the same market account."""

    ABORT = market.ABORT
    CANCEL_BOTH = market.CANCEL_BOTH
    CANCEL_MAKER = market.CANCEL_MAKER
    CANCEL_TAKER = market.CANCEL_TAKER


class CancelReason(enum.IntEnum):
    EVICTION = user.CANCEL_REASON_EVICTION
    IMMEDIATE_OR_CANCEL = user.CANCEL_REASON_IMMEDIATE_OR_CANCEL
    MANUAL_CANCEL = user.CANCEL_REASON_MANUAL_CANCEL
    MAX_QUOTE_TRADED = user.CANCEL_REASON_MAX_QUOTE_TRADED
    NOT_ENOUGH_LIQUIDITY = user.CANCEL_REASON_NOT_ENOUGH_LIQUIDITY
    SELF_MATCH_MAKER = user.CANCEL_REASON_SELF_MATCH_MAKER
    SELF_MATCH_TAKER = user.CANCEL_REASON_SELF_MATCH_TAKER
    TOO_SMALL_TO_FILL_LOT = user.CANCEL_REASON_TOO_SMALL_TO_FILL_LOT
    VIOLATED_LIMIT_PRICE = user.CANCEL_REASON_VIOLATED_LIMIT_PRICE
    BELOW_MIN_SIZE = -1
    """Release 4.0 drops a remainder under the minimum size. The contract has no code for that."""
