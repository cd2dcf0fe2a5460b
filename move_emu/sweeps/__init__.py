"""Runs one scenario over a grid of values. The interface is the command: see docs/sweeps.md."""
