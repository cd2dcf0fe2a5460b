"""Lets a web page call the node and the faucet, as the real ones do."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from move_emu.server.errors import ApiError

_METHODS = ("GET", "POST")


def _preflight(asked: Headers) -> Response:
    if asked["access-control-request-method"] not in _METHODS:
        refusal = ApiError(403, "web_framework_error", "request-method not allowed")
        return JSONResponse(refusal.to_json(), refusal.status)
    return Response(
        headers={
            "access-control-allow-methods": ", ".join(_METHODS),
            "access-control-allow-headers": asked.get("access-control-request-headers", "*"),
            "access-control-max-age": "86400",
        }
    )


class Cors:
    """Any origin is allowed on any path, but for those that start with `closed`."""

    def __init__(self, app: ASGIApp, closed: str) -> None:
        self._app = app
        self._closed = closed

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_open = scope["type"] == "http" and not scope["path"].startswith(self._closed)
        asked = Headers(scope=scope) if is_open else Headers()
        if "origin" not in asked:
            return await self._app(scope, receive, send)

        async def allow(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                ours = [name for name in headers if name.startswith("x-aptos-")]
                headers["access-control-allow-origin"] = asked["origin"]
                headers["access-control-allow-credentials"] = "true"
                headers["access-control-expose-headers"] = ", ".join(ours)
                headers.add_vary_header("Origin")
            await send(message)

        is_preflight = scope["method"] == "OPTIONS" and "access-control-request-method" in asked
        return await (_preflight(asked) if is_preflight else self._app)(scope, receive, allow)
