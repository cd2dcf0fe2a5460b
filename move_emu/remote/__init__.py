"""Forks a fullnode, and tests the emulator against one. See docs/forks.md."""
