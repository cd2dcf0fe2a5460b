"""HTTP to a node that may be slow, overloaded or away."""

import email.utils
import itertools
import os
import random
import time
import weakref
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import httpx

from move_emu.errors import InputError
from move_emu.remote.endpoints import Endpoint

KEY_VARIABLE = "APTOS_API_KEY"
TIMEOUT_VARIABLE = "MOVE_EMU_TIMEOUT"
TIMEOUT = 15.0
CONNECTION_ATTEMPTS = 3
PATIENCE = 30.0
"""The seconds that one request may spend in backing off."""
LONGEST_RETRY_AFTER = 300.0
"""The seconds that a node may tell one request to wait, in all."""

_OBEDIENT_ATTEMPTS = 20
"""After this many, we back off even though the node says when to retry."""
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class NodeError(InputError):
    """The node cannot be reached, or did not give what was asked of it."""


def error_of(response: httpx.Response) -> tuple[str, str]:
    """The `error_code` and `message` of a refusal. A proxy's has neither."""
    try:
        body = response.json()
        return str(body["error_code"]), str(body["message"])
    except (ValueError, LookupError, TypeError):
        return "", response.reason_phrase


def _is_passing(response: httpx.Response) -> bool:
    status = response.status_code
    if status == 404:  # Behind a load balancer, one node may lag the one that we asked before.
        return error_of(response)[0] == "version_not_found"
    return status in (408, 429) or (status >= 500 and status != 501)


def _retry_after(response: httpx.Response) -> float | None:
    text = response.headers.get("Retry-After", "")
    if text.replace(".", "", 1).isdecimal():
        return float(text)
    date = email.utils.parsedate_tz(text)
    return max(email.utils.mktime_tz(date) - time.time(), 0) if date else None


def _backoff(attempt: int) -> float:
    return min(0.2 * 2.0**attempt, 8) * random.uniform(0.75, 1)


def _timeout() -> float:
    try:
        seconds = float(os.environ.get(TIMEOUT_VARIABLE) or TIMEOUT)
    except ValueError:
        seconds = 0
    if not 0 < seconds <= 86_400:
        raise InputError(f"{TIMEOUT_VARIABLE} must be a number of seconds, above 0.")
    return seconds


class Transport:
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._key = os.environ.get(KEY_VARIABLE, "").strip()
        if not (self._key.isascii() and self._key.isprintable()):
            raise InputError(f"{KEY_VARIABLE} has characters that no API key has.")
        parts = urlsplit(endpoint.url)
        try:
            self._base = parts._replace(query="").geturl()
            self._query = dict(httpx.URL(endpoint.url).params)
            self._client = httpx.Client(
                headers={"Authorization": f"Bearer {self._key}"} if self._key else {},
                timeout=_timeout(),
                # Certificates are slow to load, and redirects are not followed.
                verify=parts.scheme == "https",
                trust_env=parts.hostname not in _LOOPBACK,
            )
        except httpx.InvalidURL as error:
            raise InputError(f"{endpoint} is not a valid URL: {error}") from None
        weakref.finalize(self, self._client.close)

    def error(self, problem: str) -> NodeError:
        """`problem` may quote the node, which may in turn quote our request."""
        if self._key:
            problem = problem.replace(self._key, f"<{KEY_VARIABLE}>")
        shown = "".join(c if c.isprintable() else " " for c in problem[:600])
        return NodeError(f"the node at {self.endpoint} {shown}")

    def send(self, method: str, path: str, query: Mapping[str, Any], **more: Any) -> httpx.Response:
        """The first answer that is not worth retrying, or the last one if patience runs out."""
        told = backed_off = 0.0
        backoffs = itertools.count()
        attempts = 0
        while True:
            response = self._connect(method, path, params={**self._query, **query}, **more)
            if not _is_passing(response):
                return response
            attempts += 1
            wait = _retry_after(response)
            told += wait or 0
            if wait is None or attempts > _OBEDIENT_ATTEMPTS:
                wait = max(wait or 0, _backoff(next(backoffs)))
                backed_off += wait
            if backed_off > PATIENCE or told > LONGEST_RETRY_AFTER:
                return response
            time.sleep(wait)

    def _connect(self, method: str, path: str, **request: Any) -> httpx.Response:
        for attempt in range(CONNECTION_ATTEMPTS):
            if attempt:
                time.sleep(_backoff(attempt - 1))
            try:
                return self._client.request(method, self._base + path, **request)
            except httpx.TimeoutException:
                problem = f"timed out. {TIMEOUT_VARIABLE} sets how many seconds to wait."
            except (httpx.RequestError, UnicodeError) as error:
                problem = f"cannot be reached: {str(error).rstrip('.') or type(error).__name__}."
        raise self.error(problem)
