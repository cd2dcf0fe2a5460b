"""Recordings: a starting state and the steps that ran on it. See docs/formats.md."""
