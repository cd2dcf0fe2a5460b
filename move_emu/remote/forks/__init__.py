"""Makes a chain whose state and code are read from a node."""
