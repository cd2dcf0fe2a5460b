"""Python ports of Move packages."""
