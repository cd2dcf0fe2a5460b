"""Tracer's REST API over an `Exchange`.

Every handler runs on the event loop and does not yield while it uses a book, so none needs a lock.
"""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from move_emu.errors import InputError
from move_emu.ome import wire
from move_emu.ome.courier import Courier
from move_emu.ome.errors import ConflictError, NotFoundError, StorageError
from move_emu.ome.exchange import Exchange
from move_emu.ome.order import parse_address
from move_emu.support import serving

MAX_BODY = 64 << 10

_log = logging.getLogger(__name__)


def _message(text: str, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return JSONResponse({"status": status, "message": text}, status, headers)


async def _refuse(_: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return _message(error.detail, error.status_code, error.headers)
        case NotFoundError():
            return _message(str(error), 404)
        case ConflictError():
            return _message(str(error), 409)
        case StorageError():
            _log.error("%s", error)
            return _message("The state file cannot be written, so nothing was changed.", 503)
        case _:
            return _message(str(error), 400)


async def _body(request: Request) -> Any:
    return serving.parse_body(await serving.read_body(request, MAX_BODY))


class _Api:
    def __init__(self, exchange: Exchange, executioner: str | None) -> None:
        self.exchange = exchange
        self.courier = None if executioner is None else Courier(exchange, executioner)

    @contextlib.asynccontextmanager
    async def lifespan(self, _: Starlette) -> AsyncIterator[None]:
        if self.courier is None:
            yield
            return
        delivery = asyncio.create_task(self.courier.run())
        try:
            yield
        finally:
            # The HTTP client can swallow a cancellation that lands as it connects.
            while not delivery.done():
                delivery.cancel()
                await asyncio.wait([delivery], timeout=0.1)

    async def health(self, _: Request) -> Response:
        unsent = len(self.exchange.unsent)
        return JSONResponse({"status": 200, "message": "Healthy", "unsent": unsent})

    async def books(self, request: Request) -> Response:
        if request.method != "POST":
            return JSONResponse({"markets": self.exchange.markets})
        self.exchange.create(wire.field(await _body(request), "market"))
        return _message("Market created")

    async def book(self, request: Request) -> Response:
        return JSONResponse(wire.book_json(self.exchange.book(request.path_params["market"])))

    async def orders(self, request: Request) -> Response:
        market = request.path_params["market"]
        if request.method != "POST":
            return JSONResponse(list(map(wire.order_json, self.exchange.book(market).orders())))
        outcome = self.exchange.submit(market, wire.parse_order(await _body(request)))
        if self.courier is not None:
            self.courier.wake()
        return _message(outcome.status.value)

    async def order(self, request: Request) -> Response:
        market, order_id = request.path_params["market"], request.path_params["id"]
        if request.method != "DELETE":
            return JSONResponse(wire.order_json(self.exchange.book(market).order(order_id)))
        self.exchange.cancel(market, order_id)
        return _message("Order cancelled")

    async def orders_of_user(self, request: Request) -> Response:
        book = self.exchange.book(request.path_params["market"])
        try:
            user = parse_address(request.path_params["user"], "user")
        except InputError:
            raise HTTPException(404) from None
        return JSONResponse([wire.order_json(each) for each in book.orders() if each.user == user])


def create_app(exchange: Exchange, executioner: str | None = None) -> Starlette:
    """An ASGI application. While it runs, it posts matched pairs to `executioner`."""
    api = _Api(exchange, executioner)
    table: list[tuple[str, Callable[[Request], Awaitable[Response]], list[str]]] = [
        ("/book", api.books, ["GET", "POST"]),
        ("/book/{market}", api.book, ["GET"]),
        ("/book/{market}/order", api.orders, ["GET", "POST"]),
        ("/book/{market}/order/{id}", api.order, ["GET", "DELETE"]),
        ("/book/{market}/{user}", api.orders_of_user, ["GET"]),
    ]
    routes = [
        Route(path + slash, handler, methods=methods)
        for path, handler, methods in table
        for slash in ("", "/")
    ]
    app = Starlette(
        routes=[Route("/", api.health), *routes],
        exception_handlers={InputError: _refuse, HTTPException: _refuse},
        lifespan=api.lifespan,
    )
    app.router.redirect_slashes = False
    return app
