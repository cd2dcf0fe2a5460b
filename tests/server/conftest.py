import contextlib
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from move_emu import Chain
from move_emu.server import Node, create_app

SIGNED = {"content-type": "application/x.aptos.signed_transaction+bcs"}
TRANSFER = "0x1::aptos_account::transfer"
EXAMPLES = Path(__file__).parents[2] / "examples"


class Api:
    """A client of a node in this process. It builds transactions with the node's own chain."""

    def __init__(self, node, http):
        self.node, self.chain, self.http = node, node.chain, http

    def address(self, who):
        return str(self.chain.address(who))

    def get(self, path, **params):
        return self.http.get(f"/v1{path}", params=params).raise_for_status().json()

    def bcs(self, path, body=None, **params):
        headers, method = {"accept": "application/x-bcs"}, "POST" if body else "GET"
        answer = self.http.request(method, f"/v1{path}", json=body, params=params, headers=headers)
        return answer.raise_for_status().content

    def post(self, data, path="", **params):
        body = data if isinstance(data, bytes) else data.encode()
        return self.http.post(
            f"/v1/transactions{path}", content=body, headers=SIGNED, params=params
        )

    def fund(self, who, octas=10**10):
        request = {"address": self.address(who), "amount": octas}
        return self.http.post("/fund", json=request).raise_for_status().json()["txn_hashes"][0]

    def balance(self, who, asset="0x1::aptos_coin::AptosCoin", **params):
        return self.get(f"/accounts/{self.address(who)}/balance/{asset}", **params)

    def view(self, function, *arguments, types=(), **params):
        request = {"function": function, "type_arguments": types, "arguments": arguments}
        return self.http.post("/v1/view", json=request, params=params)

    def unsigned(self, sender="ace", amount=1, **terms):
        return self.chain.transaction(sender, TRANSFER, self.address("bee"), amount, **terms)

    def signed(self, sender="ace", amount=1, **terms):
        return self.chain.account(sender).sign(self.unsigned(sender, amount, **terms))

    def find(self, transaction, route="by_hash"):
        return self.http.get(f"/v1/transactions/{route}/0x{transaction.hash().hex()}")

    def commit(self, transaction):
        answer = self.post(transaction)
        assert answer.status_code == 202, answer.text
        return self.find(transaction).json()

    def simulate(self, transaction, **params):
        (result,) = self.post(transaction, "/simulate", **params).raise_for_status().json()
        return result


@contextlib.contextmanager
def _connect(chain=None, clock="manual", scenario=None, save=None):
    node = Node(chain or Chain(), clock)
    if scenario:
        from move_emu.scenario import load

        assert not node.run_scenario(load(EXAMPLES / scenario)).failures
    with TestClient(create_app(node, save)) as http:
        yield Api(node, http)


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:
        yield lambda *given, **named: stack.enter_context(_connect(*given, **named))


@pytest.fixture
def api(connect):
    """Ace has 100 APT."""
    api = connect()
    api.fund("ace")
    return api


@pytest.fixture(scope="module")
def traded():
    """After one trade between Ace and Bee. Its tests share it."""
    with _connect(scenario="first-trade.scenario") as api:
        yield api
