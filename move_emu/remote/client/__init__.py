"""Talks to a fullnode, and keeps its answers on disk."""
