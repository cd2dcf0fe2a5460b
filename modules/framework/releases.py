"""The two releases of the framework that have ports."""

V1_4 = "1.4"
"""April 2023: coins live in a `CoinStore`."""
V1_45 = "1.45"
"""May 2026: coins live in fungible stores."""
