"""The ASGI application.

Every route runs on the event loop and does not yield while it uses the chain. So clients see one
serial history, with no lock.
"""

import contextlib
import inspect
import json
from collections.abc import AsyncIterator, Awaitable, Callable

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from move_emu.chain.remote import NodeError
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.recordings import header
from move_emu.server import errors
from move_emu.server.calls import JSON, Call, Handler, Reply
from move_emu.server.cors import Cors
from move_emu.server.explaining import log
from move_emu.server.node import Node
from move_emu.server.routes import (
    control,
    events,
    faucet,
    general,
    modules,
    state,
    submitting,
    transactions,
)
from move_emu.support import serving
from move_emu.vm.receipt import Failure

MAX_BODY = 1 << 20


def _respond(node: Node, reply: Reply) -> Response:
    headers = general.headers(node) | reply.headers
    if isinstance(reply.body, bytes):
        return Response(reply.body, reply.status, headers, reply.media_type)
    return Response(json.dumps(reply.body, separators=(",", ":")), reply.status, headers, JSON)


def _refusal(error: Exception, path: str) -> Reply:
    headers: dict[str, str] = {}
    match error:
        case errors.ApiError():
            refusal = error
        case HTTPException():
            refusal = errors.ApiError(error.status_code, "web_framework_error", error.detail)
            headers.update(error.headers or {})
        case NodeError():
            refusal = errors.upstream(error)
        case errors.Malformed() if path.startswith("/v1"):
            refusal = errors.ApiError(400, "web_framework_error", f"{error!s:.2000}")
        case InputError() | Failure():
            refusal = errors.invalid(f"{error!s:.2000}")
        case RecursionError():
            refusal = errors.invalid("The request is nested too deeply.")
        case _:
            message = f"{error!r:.200}. The server's log has the traceback."
            refusal = errors.ApiError(500, "internal_error", message)
    return Reply(refusal.to_json(), refusal.status, headers)


def _endpoint(node: Node, handlers: dict[str, Handler]) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        method = "GET" if request.method == "HEAD" else request.method
        body = await serving.read_body(request, MAX_BODY) if method == "POST" else b""
        node.tick()
        answer = handlers[method](Call(node, request, body))
        if inspect.iscoroutine(answer):
            answer = await answer
        return _respond(node, answer if isinstance(answer, Reply) else Reply(answer))

    return endpoint


def create_app(node: Node, save: files.StrPath | None = None) -> Starlette:
    """The node under /v1, the faucet, and our own routes under /emu.

    The state is written to `save` on request, and when the application shuts down.
    """
    table: dict[str, dict[str, Handler]] = {}
    for prefix, routes in (
        *(
            ("/v1", group.ROUTES)
            for group in (submitting, transactions, state, events, modules, general)
        ),
        ("", faucet.ROUTES),
        ("/emu", control.routes(save)),
    ):
        for method, path, handler in routes:
            table.setdefault(prefix + path, {})[method] = handler

    async def refuse(request: Request, error: Exception) -> Response:
        return _respond(node, _refusal(error, request.url.path))

    @contextlib.asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        if save is not None:
            try:
                header.save(node.chain, save)
            except InputError as error:
                log.error("the state was not saved: %s", error)

    refused = (errors.ApiError, HTTPException, InputError, Failure, RecursionError, Exception)
    app = Starlette(
        routes=[
            Route(path, _endpoint(node, handlers), methods=list(handlers))
            for path, handlers in table.items()
        ],
        middleware=[Middleware(Cors, closed="/emu")],
        exception_handlers=dict.fromkeys(refused, refuse),
        lifespan=lifespan,
    )
    app.router.redirect_slashes = False
    return app
