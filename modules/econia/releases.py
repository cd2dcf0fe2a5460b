"""The two releases of Econia 4 that have ports."""

V4_0 = "4.0.2"
"""Maker and taker events on the order book, and no view functions."""
V4_3 = "4.3.0"
"""Events per market account, market and swapper."""
