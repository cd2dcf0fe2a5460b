"""What `econia::market` does differently in release 4.0.

Events go on the order book's own two handles. Only an order that posts gets an ID, and one that
is left smaller than the minimum size does not post. The fee is rounded once, on the whole trade.
"""

from . import orders, swaps

__all__ = ["orders", "swaps"]
