"""HTTP to a node that may be slow, overloaded or away."""

import email.utils
import os
import random
import threading
import time
import weakref
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import httpx

from move_emu.chain.remote import NodeError
from move_emu.errors import InputError
from move_emu.remote.client import refusals
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.log import log

KEY_VARIABLE = "APTOS_API_KEY"
TIMEOUT_VARIABLE = "MOVE_EMU_TIMEOUT"
TIMEOUT = 15.0
CONNECTION_ATTEMPTS = 3
PATIENCE = 30.0
"""The seconds that one request may spend in backing off from failures."""
QUOTA_PATIENCE = 330.0
"""The same, from a quota or as `Retry-After` asks. Public nodes count over five minutes."""

_QUIET = 2.0
"""The seconds that one request may wait before we say why."""
_OBEDIENT_ATTEMPTS = 20
"""After this many, we back off even though the node says when to retry."""
_PROXY_VARIABLES = "ALL_PROXY, HTTPS_PROXY or HTTP_PROXY"


def _retry_after(response: httpx.Response) -> float | None:
    text = response.headers.get("Retry-After", "")
    if text.replace(".", "", 1).isdecimal():
        return float(text)
    date = email.utils.parsedate_tz(text)
    return max(email.utils.mktime_tz(date) - time.time(), 0) if date else None


def _backoff(attempt: int) -> float:
    return min(0.2 * 2.0 ** min(attempt, 6), 8) * random.uniform(0.75, 1)


def _timeout() -> float:
    try:
        seconds = float(os.environ.get(TIMEOUT_VARIABLE) or TIMEOUT)
    except ValueError:
        seconds = 0
    if not 0 < seconds <= 86_400:
        raise InputError(f"{TIMEOUT_VARIABLE} must be a number of seconds, above 0.")
    return seconds


def _open_client(endpoint: Endpoint, key: str) -> httpx.Client:
    """It follows the environment's proxies and certificates, except to a node on this machine."""
    parts, timeout = urlsplit(endpoint.url), _timeout()
    try:
        return httpx.Client(
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=timeout,
            # Certificates are slow to load, and redirects are not followed.
            verify=parts.scheme == "https",
            trust_env=not endpoint.is_local,
        )
    except ImportError:
        raise InputError(
            f"{_PROXY_VARIABLES} names a SOCKS proxy. To use it: pip install 'httpx[socks]'"
        ) from None
    except (ValueError, httpx.InvalidURL):  # The message would quote the proxy's password.
        raise InputError(
            f"{_PROXY_VARIABLES} is not an http, https or socks5 URL, or NO_PROXY is malformed."
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot load the certificates that SSL_CERT_FILE or SSL_CERT_DIR names: {error}."
        ) from None


class Transport:
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.requests = 0
        """How many were sent, retries included."""
        self._counting = threading.Lock()
        key = os.environ.get(KEY_VARIABLE, "").strip() if endpoint.gets_key else ""
        if not (key.isascii() and key.isprintable()):
            raise InputError(f"{KEY_VARIABLE} has characters that no API key has.")
        self._secrets = dict.fromkeys(endpoint.secrets(), "<hidden>")
        self._secrets |= {key: f"<{KEY_VARIABLE}>"} if key else {}
        self._base = urlsplit(endpoint.url)._replace(query="").geturl()
        try:
            self._query = dict(httpx.URL(endpoint.url).params)
        except httpx.InvalidURL as error:
            raise InputError(f"{endpoint} is not a valid URL: {error}") from None
        self._client = _open_client(endpoint, key)
        weakref.finalize(self, self._client.close)

    def describe(self, problem: str) -> str:
        """`problem` may quote the node, which may in turn quote our request."""
        for secret, mask in self._secrets.items():
            problem = problem.replace(secret, mask)
        shown = "".join(c if c.isprintable() else " " for c in problem[:1000])
        return f"the node at {self.endpoint} {shown}"

    def error(self, problem: str) -> NodeError:
        return NodeError(self.describe(problem))

    def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, Any],
        needs: int = 0,
        patient: bool = True,
        **more: Any,
    ) -> httpx.Response:
        """The first answer that is not worth retrying, or the last one if patience runs out.

        An answer from a node that has not reached the version `needs` is worth retrying.
        Unless it is `patient`, it raises where it would wait.
        """
        waited, attempts = {"quota": 0.0, "failure": 0.0}, 0
        while True:
            response = self._connect(method, path, patient, params={**self._query, **query}, **more)
            if not refusals.is_transient(response, needs):
                return response
            if not patient:
                raise self.error(f"answered {response.status_code}.")
            told = _retry_after(response) if attempts < _OBEDIENT_ATTEMPTS else None
            wait = _backoff(attempts) if told is None else told
            cause = "quota" if response.status_code == 429 or told is not None else "failure"
            patience, before = QUOTA_PATIENCE if cause == "quota" else PATIENCE, waited[cause]
            waited[cause] += wait
            if waited[cause] > patience:
                return response
            if before <= _QUIET < waited[cause]:
                self._explain_wait(response, told or patience)
            attempts += 1
            time.sleep(wait)

    def _explain_wait(self, response: httpx.Response, seconds: float) -> None:
        status, message = response.status_code, refusals.reason(response).message
        if status == 429:
            cause = f"has a quota of requests, which is used up (429: {message})"
            advice = f" An API key in {KEY_VARIABLE} may raise the quota."
        else:
            cause, advice = f"is failing or behind ({status}: {message})", ""
        log.warning("Waiting up to %.0f seconds: %s.%s", seconds, self.describe(cause), advice)

    def _connect(self, method: str, path: str, patient: bool, **request: Any) -> httpx.Response:
        for attempt in range(CONNECTION_ATTEMPTS if patient else 1):
            if attempt:
                time.sleep(_backoff(attempt - 1))
            with self._counting:
                self.requests += 1
            try:
                return self._client.request(method, self._base + path, **request)
            except httpx.TimeoutException:
                problem = f"timed out. {TIMEOUT_VARIABLE} sets how many seconds to wait."
            except httpx.ProxyError as error:
                problem = f"cannot be reached through the proxy in {_PROXY_VARIABLES}: {error}."
            except (httpx.RequestError, UnicodeError) as error:
                problem = f"cannot be reached: {str(error).rstrip('.') or type(error).__name__}."
        raise self.error(problem)
