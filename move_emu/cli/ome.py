"""`move-emu ome`: serve Tracer's order matching engine."""

import contextlib
import logging
import os
import socket
from pathlib import Path
from typing import Annotated

import typer

from move_emu.errors import InputError


def _listen(host: str, port: int) -> socket.socket:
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


def ome(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 picks a free one.")
    ] = 8989,
    executioner: Annotated[
        str | None, typer.Option(metavar="URL", help="Post each matched pair to URL/submit.")
    ] = None,
    state: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep books and unsent pairs in this file.")
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen here. The API has no authentication.")
    ] = "127.0.0.1",
) -> None:
    """Serve Tracer's order matching engine over REST."""
    try:
        import uvicorn

        from move_emu.ome.server import create_app
    except ModuleNotFoundError as error:
        raise InputError(
            f"the server needs {error.name}. Install it with: pip install 'move-emu[server]'"
        ) from None
    from move_emu.ome import Exchange
    from move_emu.ome.courier import submit_url

    if executioner is not None:
        submit_url(executioner)  # Refuse a bad URL before the state file is touched.
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    with (
        _listen(host, port) as listener,
        Exchange(state, keep_pairs=executioner is not None) as exchange,
    ):
        config = uvicorn.Config(
            create_app(exchange, executioner),
            log_config=None,
            access_log=False,
            ws="none",
            timeout_graceful_shutdown=5,
        )
        address, port = listener.getsockname()[:2]
        typer.echo(f"Listening on http://{f'[{address}]' if ':' in address else address}:{port}")
        uvicorn.Server(config).run([listener])
