"""The stand-in node on a port of its own, with a hook for faults."""

import itertools
import threading
from http.server import ThreadingHTTPServer

import recorded_history
import recorded_node


class Handler(recorded_node.Node):
    def route(self, parts, query, body):
        self.server.requests.append((parts, dict(self.headers)))
        return self.server.fault(
            parts, query, lambda: super(Handler, self).route(parts, query, body)
        )


class Server(ThreadingHTTPServer):
    """`fault(path, query, answer)` stands between each request and its true answer."""

    def __init__(self, lines, oldest=0, code=None, fault=None, **settings):
        """`settings` are those of `recorded_node.Node`."""
        settings |= {
            "history": recorded_history.History(lines[0], lines[1:], code),
            "oldest": max(oldest, lines[0]["version"]),
            "windows": {},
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
