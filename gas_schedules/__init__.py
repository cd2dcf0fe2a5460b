"""Data: prices by release, networks, and generated instruction tables."""
