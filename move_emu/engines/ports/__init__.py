"""The engine that runs ports: Move modules written again in Python."""
