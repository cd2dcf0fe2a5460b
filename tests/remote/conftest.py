import json
import time
import types

import compiled
import pytest
from recorded_history import Reader

from move_emu.remote.client import transport
from move_emu.remote.diffs import ranges

BACKOFF = transport._backoff


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(transport, "_backoff", lambda attempt: 0.01)
    monkeypatch.setattr(transport, "PATIENCE", 0.1)
    monkeypatch.setattr(ranges, "_PAUSE", 0)
    monkeypatch.delenv(transport.KEY_VARIABLE, raising=False)


@pytest.fixture
def served(node):
    """A node with the older framework's bytecode, which notes each module that it is asked for."""

    def start(lines, **options):
        server = node(lines, code=compiled.npm_code(), **options)
        server.modules, handler = [], server.RequestHandlerClass
        route = handler.route

        def noting(self, parts, query, body):
            if parts[-1] == "raw":
                key = Reader(bytes.fromhex(json.loads(body)["key"][2:])).state_key()
                server.modules += [key] * key[1].startswith("module:")
            return route(self, parts, query, body)

        handler.route = noting
        return server

    return start


@pytest.fixture
def clock(monkeypatch):
    """The transport's real waits, on a clock that only they move."""
    fake = types.SimpleNamespace(now=0.0, time=time.time)
    fake.sleep = lambda seconds: setattr(fake, "now", fake.now + seconds)
    monkeypatch.setattr(transport, "time", fake)
    monkeypatch.setattr(transport, "_backoff", BACKOFF)
    return fake
