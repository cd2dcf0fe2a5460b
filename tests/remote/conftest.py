import contextlib
import itertools
import threading
from http.server import ThreadingHTTPServer

import pytest
import recorded_node

from move_emu.remote import history, transport


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(transport, "_backoff", lambda attempt: 0.01)
    monkeypatch.setattr(transport, "PATIENCE", 0.1)
    monkeypatch.setattr(history, "_PAUSE", 0)
    monkeypatch.delenv(transport.KEY_VARIABLE, raising=False)


class Handler(recorded_node.Node):
    def route(self, parts, query, body):
        self.server.requests.append((parts, dict(self.headers)))
        return self.server.fault(
            parts, query, lambda: super(Handler, self).route(parts, query, body)
        )


class Server(ThreadingHTTPServer):
    """`fault(path, query, answer)` stands between each request and its true answer."""

    def __init__(self, lines, oldest=0, throttle=0, raw_state=True, fault=None):
        settings = {
            "history": recorded_node.History(lines[0], lines[1:]),
            "oldest": max(oldest, lines[0]["version"]),
            "throttle": throttle,
            "raw_state": raw_state,
            "requests": itertools.count(1),
        }
        super().__init__(("127.0.0.1", 0), type("Node", (Handler,), settings))
        self.history = settings["history"]
        self.fault = fault or (lambda parts, query, answer: answer())
        self.requests = []
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        def gone(*_):
            raise ConnectionError

        self.fault = gone  # For the connections that are still open.
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        pass


@pytest.fixture
def node():
    """Serves a recording's lines over HTTP, as a fullnode's history."""
    with contextlib.ExitStack() as stack:

        def start(lines, **options):
            server = Server(lines, **options)
            stack.callback(server.stop)
            return server

        yield start
