"""Forks a fullnode, and tests the emulator against one. See docs/forks.md.

`client` talks to a node, `forks` builds on that, and `diffs` on both.
"""
