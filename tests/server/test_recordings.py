import pytest
import recorded
from harness import NETWORKS

from move_emu import Chain
from move_emu.formats.items import read_item
from move_emu.vm.transaction import Transaction


def load(connect, network, name):
    return connect(Chain.load(recorded.path(network, name))), recorded.read(network, name)[1:]


def check_view(api, step, **params):
    answer = api.http.post("/v1/view", json=step["request"], params=params)
    if "result" not in step:
        assert answer.status_code == 400
        return
    assert answer.json() == step["result"]
    if "gas_used" in step:
        assert answer.headers["x-aptos-gas-used"] == str(step["gas_used"])


@pytest.mark.parametrize("network", NETWORKS)
def test_trading_returns_what_the_real_node_did(connect, network):
    """Then each version is read again from the end of the history."""
    api, steps = load(connect, network, "trading-1")
    start = version = api.chain.version
    views, writes = [], []
    for step in steps:
        if step["kind"] == "view":
            views.append((version, step))
        elif step["kind"] == "submit":
            pending = api.post(bytes.fromhex(step["signed"][2:])).json()
            found = api.get(f"/transactions/by_hash/{pending['hash']}")
            assert found | {"timestamp": step["node"]["timestamp"]} == step["node"]
            assert pending.items() <= found.items()
            version += 1
            writes += [(version, write) for write in step["writes"]]
    assert version - start > 700
    for version, step in views[::-3]:
        check_view(api, step, ledger_version=version)
    for version, write in writes[::23]:
        key, stored = read_item(write)
        answer = api.http.post(
            f"/v1/experimental/state_values/raw?ledger_version={version}",
            json={"key": "0x" + key.encode().hex()},
            headers={"accept": "application/x-bcs"},
        )
        assert stored.value in answer.content if stored else answer.status_code == 404


@pytest.mark.parametrize("network", NETWORKS)
def test_discards_are_rejected_with_the_real_status(connect, network):
    api, steps = load(connect, network, "envelope")
    for step in steps:
        api.http.post("/emu/time", json={"microseconds": step["time"]}).raise_for_status()
        transaction = Transaction.decode(bytes.fromhex(step["signed"][2:]))
        if step["kind"] == "simulate":
            blank = transaction.authenticator.sender._replace(signature=bytes(64))
            authenticator = transaction.authenticator._replace(sender=blank)
            found = api.simulate(transaction._replace(authenticator=authenticator))
            # The recording has the version that it would get, and a node gives the ledger's.
            assert found["version"] == api.get("")["ledger_version"]
            own = {name: step["node"][name] for name in ("hash", "signature", "version")}
            assert found | own == step["node"]
        elif step.get("discarded") == "SEQUENCE_NUMBER_TOO_NEW":
            continue  # A mempool would hold it, and run it in place of a later step.
        elif "discarded" in step:
            refusal = api.post(transaction)
            assert (refusal.status_code, refusal.json()["error_code"]) == (400, "vm_error")
            assert refusal.json()["message"].endswith(f"Code: {step['discarded']}")
            assert refusal.json()["vm_error_code"] > 0
        else:
            assert api.commit(transaction) == step["node"]
