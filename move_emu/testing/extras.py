"""Hypothesis's strategies, or an error that says how to get them."""

try:
    from hypothesis import strategies as st
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "strategies need Hypothesis: pip install 'move-emu[testing]'", name=error.name
    ) from None

__all__ = ["st"]
