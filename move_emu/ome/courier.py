"""Delivery of matched pairs to the executioner: in order, and at least once."""

import asyncio
import json
import logging

import httpx

from move_emu.errors import InputError
from move_emu.ome.errors import StorageError
from move_emu.ome.exchange import Exchange

TIMEOUT = 30.0
"""Seconds for one attempt, from connecting to the end of the reply."""
FIRST_PAUSE = 0.1
LONGEST_PAUSE = 5.0
REFUSALS = frozenset({400, 409, 422})
"""The executioner is up and has judged the pair. Trying again would block all later pairs."""

_MAX_REPLY = 64 << 10
_log = logging.getLogger(__name__)


def submit_url(executioner: str) -> httpx.URL:
    """Where pairs are posted, given the executioner's base URL."""
    try:
        url = httpx.URL(executioner)
        if url.scheme in ("http", "https") and url.host and 0 <= (url.port or 0) <= 65535:
            return url.copy_with(path=url.path.rstrip("/") + "/submit")
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise InputError(
        f"The executioner must be a URL such as http://127.0.0.1:3000, not {executioner!r}."
    )


class Courier:
    def __init__(self, exchange: Exchange, executioner: str) -> None:
        self._exchange = exchange
        self._url = submit_url(executioner)
        self._news = asyncio.Event()

    def wake(self) -> None:
        """Say that there may be new pairs."""
        self._news.set()

    async def run(self) -> None:
        """Deliver until cancelled. Only one pair is ever in flight."""
        async with httpx.AsyncClient(timeout=None, trust_env=False) as client:
            while True:
                self._news.clear()
                while self._exchange.unsent:
                    await self._deliver_first(client)
                await self._news.wait()

    async def _deliver_first(self, client: httpx.AsyncClient) -> None:
        pause, reported = FIRST_PAUSE, None
        while problem := await self._attempt(client):
            if problem != reported:
                _log.warning("Pair %s will be retried: %s", self._exchange.next_key, problem)
                reported = problem
            await asyncio.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    async def _attempt(self, client: httpx.AsyncClient) -> str | None:
        """Post the first pair. Returns why it is still unsent, if it is."""
        key, pair = self._exchange.next_key, self._exchange.unsent[0]
        try:
            async with (
                asyncio.timeout(TIMEOUT),
                client.stream(
                    "POST", self._url, json=pair, headers={"Idempotency-Key": key}
                ) as reply,
            ):
                # Only the status matters, but a reply read to its end frees the connection.
                async for _ in reply.aiter_raw():
                    if reply.num_bytes_downloaded > _MAX_REPLY:
                        break
        except Exception as error:  # Whatever went wrong, delivery must outlive it.
            return f"no answer from the executioner ({error!r})."
        if reply.status_code in REFUSALS:
            _log.error(
                "The executioner refused pair %s with HTTP %d: %s",
                key,
                reply.status_code,
                json.dumps(pair),
            )
        elif not reply.is_success:
            return f"the executioner answered HTTP {reply.status_code}."
        try:
            self._exchange.acknowledge()
        except StorageError as error:
            return str(error)
        return None
