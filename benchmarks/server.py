"""Eight clients send transfers to `move-emu serve` at once. None may be lost or repeated.

Any arguments, such as `--code PATH`, go to the server.
"""

import random
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import httpx

from move_emu import Chain
from move_emu.vm.transaction import Transaction

SIGNED = {"content-type": "application/x.aptos.signed_transaction+bcs"}
SENDERS = 5
"""Not a divisor of the number of clients, so that the clients race for each sender's turn."""


def _transfers(count: int) -> list[Transaction]:
    chain, expiration = Chain(), int(time.time()) + 3600
    senders = [chain.account(f"sender{index}") for index in range(SENDERS)]
    sink, transfers = chain.address("sink"), []
    for index in range(count):
        number, turn = divmod(index, SENDERS)
        call = senders[turn], "0x1::aptos_account::transfer", sink, 1
        unsigned = chain.transaction(*call, sequence_number=number, expiration=expiration)
        transfers.append(senders[turn].sign(unsigned))
    return transfers


def _send(url: str, share: list[Transaction]) -> None:
    """One in ten is sent twice, as by a client that retries."""
    retries = random.Random(0)
    with httpx.Client(base_url=url, headers=SIGNED, timeout=120, trust_env=False) as http:
        for transaction in share:
            http.post("transactions", content=transaction.encode()).raise_for_status()
            if retries.random() < 0.1:
                again = http.post("transactions", content=transaction.encode())
                assert again.status_code == 202 or "SEQUENCE_NUMBER_TOO_OLD" in again.text


def _history(http: httpx.Client, start: int, end: int) -> Iterator[dict[str, Any]]:
    for first in range(start, end + 1, 100):
        yield from http.get("transactions", params={"start": first, "limit": 100}).json()


def transactions_per_second(url: str, count: int = 10_000, clients: int = 8) -> float:
    """Raises AssertionError unless the history holds each transfer once, in each sender's order."""
    transfers, sink = _transfers(count), Chain().address("sink")
    with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
        for transfer in transfers[:SENDERS]:
            request = {"address": str(transfer.sender), "amount": 10**12}
            http.post(url.removesuffix("v1") + "fund", json=request).raise_for_status()
        before = int(http.get("").json()["ledger_version"])
        started = time.perf_counter()
        with ThreadPoolExecutor(clients) as pool:
            list(pool.map(_send, [url] * clients, [transfers[n::clients] for n in range(clients)]))
        seconds = time.perf_counter() - started

        after = int(http.get("").json()["ledger_version"])
        assert after - before == count
        unseen = {f"0x{transfer.hash().hex()}" for transfer in transfers}
        turns: dict[str, int] = {}
        for version, found in enumerate(_history(http, before + 1, after), before + 1):
            assert found["success"] and found["hash"] in unseen and found["version"] == str(version)
            assert int(found["sequence_number"]) == turns.get(found["sender"], 0)
            turns[found["sender"]] = int(found["sequence_number"]) + 1
            unseen.remove(found["hash"])
        assert not unseen
        assert http.get(f"accounts/{sink}/balance/0x1::aptos_coin::AptosCoin").json() == count
    return count / seconds


def main() -> None:
    command = [sys.executable, "-m", "move_emu", "serve", "--port", "0", *sys.argv[1:]]
    started = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            assert server.stdout
            url = server.stdout.readline().strip()
            httpx.get(url, trust_env=False, timeout=120).raise_for_status()
            print(f"ready in {time.perf_counter() - started:.2f} s")
            rate = transactions_per_second(url)
        finally:
            server.terminate()
    print(f"8 clients, 10,000 transactions, none lost or repeated: {rate:,.0f} a second")


if __name__ == "__main__":
    main()
