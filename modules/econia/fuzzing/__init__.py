"""Sends the same random calls to the ports and to the bytecode of Econia. See docs/ports.md."""
