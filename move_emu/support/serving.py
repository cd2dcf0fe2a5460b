"""What our HTTP servers share: listening, running uvicorn, and reading a body of bounded size."""

import contextlib
import importlib
import json
import logging
import os
import socket
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from move_emu.errors import InputError
from move_emu.support import stopping

if TYPE_CHECKING:
    from starlette.requests import Request
    from starlette.types import ASGIApp


def require_extra() -> None:
    """Call it before importing a server."""
    try:
        for name in ("starlette", "uvicorn"):
            importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise InputError(
            f"the server needs {error.name}. Install it with: pip install 'move-emu[server]'"
        ) from None


def listen(host: str, port: int) -> socket.socket:
    """Bind here and not in uvicorn, to report a failure as bad input and to learn a free port."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP
        )[0]
        with contextlib.ExitStack() as on_failure:
            # asyncio turns Nagle's algorithm off only for a socket that names its protocol.
            listener = on_failure.enter_context(socket.socket(family, kind, protocol))
            if os.name == "posix":
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address)
            listener.listen()
            on_failure.pop_all()
    except OSError as error:
        raise InputError(f"cannot listen on {host} port {port}: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"--host: {host!r} is not a host name or address.") from None
    return listener


def url(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    return f"http://{f'[{address}]' if ':' in address else address}:{port}"


def run(app: "ASGIApp", listener: socket.socket, announce: Callable[[], None]) -> None:
    """Serve until a signal comes, and log to standard error.

    From when `announce` is called, no signal but SIGKILL keeps `app` from shutting down in full.
    """
    import asyncio

    import uvicorn

    class Server(uvicorn.Server):
        def capture_signals(self) -> Any:
            """uvicorn's own handlers miss a hang-up, and skip the shutdown on a second Ctrl-C."""
            return stopping.deferred(self._stop)

        def _stop(self) -> None:
            if self.should_exit:
                asyncio.get_running_loop().call_soon_threadsafe(self._drop_clients)
            self.should_exit = True

        def _drop_clients(self) -> None:
            for connection in list(self.server_state.connections):
                connection.transport.abort()

        async def main_loop(self) -> None:
            announce()
            await super().main_loop()

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        ws="none",
        # Longer than clients keep a connection, so that we never close one as it is being reused.
        timeout_keep_alive=120,
        timeout_graceful_shutdown=5,
    )
    Server(config).run([listener])


async def read_body(request: "Request", limit: int) -> bytes:
    """Answers 413 as soon as the body passes `limit` bytes."""
    from starlette.exceptions import HTTPException
    from starlette.requests import ClientDisconnect

    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            if len(data) > limit:
                raise HTTPException(413, f"The body is over {limit >> 10} KiB.")
    except ClientDisconnect:
        raise InputError("The body stops early.") from None
    return bytes(data)


def parse_body(body: bytes) -> Any:
    try:
        return json.loads(body)
    except json.JSONDecodeError as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None
    except (ValueError, RecursionError):
        raise InputError("The body cannot be read as JSON.") from None
