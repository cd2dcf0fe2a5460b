import asyncio
import itertools
import json
import queue
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from move_emu.ome import Exchange, Order, Side
from move_emu.ome.server import create_app


class Clock:
    def __init__(self):
        self.now = 1_624_000_000  # When every order in Tracer's specification is live.

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def market():
    return "0x" + "ee" * 20


@pytest.fixture
def make(market):
    """Makes orders that differ in ID and, unless `user` is given, in trader."""
    serials = itertools.count(1)

    def make(side, price, amount, user=None, **more):
        serial = next(serials)
        trader = f"0x{user or 1000 + serial:040x}"
        return Order(trader, market, Side(side), price, amount, created=serial, **more)

    return make


@pytest.fixture
def exchange(clock):
    return Exchange(clock=clock)


@pytest.fixture
def call(exchange):
    """Sends a request to the application, in process."""
    transport = httpx.ASGITransport(create_app(exchange))

    async def send(method, path, **more):
        async with httpx.AsyncClient(transport=transport, base_url="http://ome.test") as client:
            return await client.request(method, path, **more)

    return lambda method, path, **more: asyncio.run(send(method, path, **more))


class Executioner:
    """A local server. It answers with each of `script` (None hangs up), and then with `status`."""

    def __init__(self):
        self.script = []
        self.status = 200
        self.calls = queue.Queue()
        executioner = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                status = executioner.script.pop(0) if executioner.script else executioner.status
                executioner.calls.put((self.path, self.headers["Idempotency-Key"], body, status))
                if status is not None:
                    self.send_response(status)
                    self.end_headers()

            def log_message(self, *_):
                pass

        # Until `start`, the port is ours but refuses connections.
        self.server = HTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self.server.server_bind()
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        self.thread = threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True)

    def start(self):
        self.server.server_activate()
        self.thread.start()

    def take(self, count):
        return [self.calls.get(timeout=60) for _ in range(count)]


@pytest.fixture
def executioner():
    mock = Executioner()
    yield mock
    if mock.thread.is_alive():
        mock.server.shutdown()
    mock.server.server_close()
