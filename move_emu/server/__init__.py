"""A local node that serves the Aptos REST API over a `Chain`. See docs/server.md."""

from move_emu.server.app import create_app
from move_emu.server.node import Node

__all__ = ["Node", "create_app"]
