"""Fits the instruction tables to the profiles in recordings. See docs/gas.md."""
