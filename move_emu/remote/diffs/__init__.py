"""Compares the emulator with a node: on its history, or on transactions that we send to it."""
