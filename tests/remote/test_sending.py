"""A scenario that is predicted and then sent, to a server of our own."""

import json
import secrets

import pytest
import recorded
from in_process import move_emu

from move_emu import Account, InputError
from move_emu.remote.client import endpoints
from move_emu.remote.diffs import sending, signing_keys

SCENARIO = """
use faucet::example_apt::ExampleAPT as eAPT
use faucet::example_usdc::ExampleUSDC as USDC
account ace
fund ace with 50 APT
ace: faucet::mint<eAPT>(10 eAPT)
ace: market::register_market_base_coin_from_coinstore<eAPT, USDC, APT>(0.1 eAPT, 0.001 USDC, 1)
ace: user::register_market_account<eAPT, USDC>(1, NO_CUSTODIAN)
ace: user::deposit_from_coinstore<eAPT>(1, NO_CUSTODIAN, 10 eAPT)
ace: market::place_limit_order_user_entry<eAPT, USDC>(1, @econia, ASK, 9, 72, NO_RESTRICTION, ABORT)
let order = PlaceLimitOrderEvent.order_id
ace: market::cancel_order_user(1, ASK, order)
ace: market::cancel_order_user(1, ASK, order)
expect abort
ace: market::cancel_order_user(1, ASK, order) with gas_price = 1
expect discard GAS_UNIT_PRICE_BELOW_MIN_BOUND
"""
KEY = secrets.token_hex(32)
ADDRESS = str(Account.from_key(bytes.fromhex(KEY)).address)


@pytest.fixture
def trial(serve, tmp_path, monkeypatch):
    """Runs the command, and checks that no key shows in what it prints or stores."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MOVE_EMU_KEY_ACE", f"ed25519-priv-0x{KEY}")
    http = serve()
    http.post("/fund", json={"address": ADDRESS, "amount": 10**10}).raise_for_status()

    def run(*options, text=SCENARIO):
        (tmp_path / "a.scenario").write_text(text)
        done = move_emu("diff", "a.scenario", "--node", http.url, *options)
        stored = [file.read_text() for file in tmp_path.glob("*.jsonl")]
        assert KEY[4:-4] not in done.out + done.err + "".join(stored)
        return done

    run.sent = lambda: int(http.get(f"/v1/accounts/{ADDRESS}").json()["sequence_number"])
    run.http = http
    return run


def test_nothing_is_sent_until_it_is_asked_for(trial):
    predicted = trial("--json").json()
    assert (predicted["submitted"], predicted["compared"], trial.sent()) == (False, 0, 0)
    found = trial("--submit", "--json", "--record", "sent.jsonl").json()
    assert (found["compared"], found["differences"], trial.sent()) == (8, 0, 7)
    sent = trial.http.get(f"/v1/accounts/{ADDRESS}/transactions").json()
    assert [int(t["gas_used"]) for t in sent] == [t["gas_used"] for t in predicted["predicted"][:7]]
    assert move_emu("replay", "sent.jsonl").status == 0


def test_a_wrong_prediction_is_a_difference(trial, monkeypatch):
    submit = sending.Node.submit
    monkeypatch.setattr(sending.Node, "submit", lambda *a: submit(*a) | {"gas_used": "1"})
    done = trial("--submit", "--json", text="account ace\nace: aptos_account::transfer(@0x5, 1)")
    assert (done.status, json.loads(done.out)["differences"]) == (1, 1)
    assert 'gas_used: chain "1"' in done.err


@pytest.mark.parametrize(
    ("ending", "status", "message"),
    [
        ("account bee\nbee: aptos_account::transfer(ace, 1)", 2, "set MOVE_EMU_KEY_BEE"),
        ("fund ace with 500 APT", 2, "`fund` only checks the balance"),
        ("advance 1 minute", 2, "cannot be set from a scenario"),
        ("expect 1 == 2", 1, "Nothing was sent: the prediction failed"),
    ],
)
def test_a_late_mistake_sends_nothing(trial, ending, status, message):
    done = trial("--submit", text=SCENARIO + ending)
    assert (done.status, trial.sent()) == (status, 0)
    assert message in done.out + done.err


def test_a_key_can_come_from_the_aptos_cli(trial, tmp_path, monkeypatch):
    monkeypatch.delenv("MOVE_EMU_KEY_ACE")
    config = tmp_path / ".aptos/config.yaml"
    config.parent.mkdir()
    good = f"---\nprofiles:\n  default:\n    private_key: 0x{KEY}\n    account: {ADDRESS[2:]}\n"
    for text, option, message in [
        (good, "ace=other", "has no profile other"),
        (good, f"ace={KEY}", "never a key"),
        (good + "    network: Mainnet\n", "ace=default", "mainnet"),
        (good + "    rest_url: https://fullnode.mainnet.aptoslabs.com\n", "ace=default", "mainnet"),
        (good.replace(KEY, KEY[:-1]), "ace=default", "not an Ed25519 private key"),
        (good.replace("0x", "[{"), "ace=default", "not valid YAML"),
    ]:
        config.write_text(text)
        assert message in trial("--profile", option).refusal()
    config.write_text(good)
    assert trial("--profile", "ace=default", "--submit").status == 0
    assert trial.sent() == 7


def test_the_configuration_is_the_one_that_the_aptos_cli_would_use(tmp_path, monkeypatch):
    home, project = tmp_path / "home/.aptos", tmp_path / "project/.aptos"
    for folder in (home, project, tmp_path / "project/a/b"):
        folder.mkdir(parents=True)
    monkeypatch.setenv("HOME", str(home.parent))
    monkeypatch.chdir(tmp_path / "project/a/b")
    (home / "config.yaml").write_text(f"profiles:\n  default:\n    private_key: 0x{'11' * 32}\n")
    with pytest.raises(InputError, match=r"project/\.aptos/config\.yaml: cannot read"):
        signing_keys.load({"ace": "default"})
    (project / "config.yml").write_text(f"profiles:\n  default:\n    private_key: 0x{KEY}\n")
    assert str(signing_keys.load({"ace": "default"})["ace"].address) == ADDRESS
    (home / "global_config.yaml").write_text("---\nconfig_type: Global\n")
    assert signing_keys.find_config() == home / "config.yaml"


def test_mainnet_is_refused_by_its_chain_id_and_by_its_name(node, tmp_path, monkeypatch):
    (file := tmp_path / "a.scenario").write_text(SCENARIO)
    lines = recorded.read("aptos-1.45", "examples", 1)
    server = node([lines[0] | {"chain_id": 1}])
    assert "mainnet" in move_emu("diff", file, "--node", server.url, "--submit").refusal()
    assert len(server.requests) == 1
    monkeypatch.setitem(endpoints.presets(), "mainnet", endpoints.Endpoint(server.url, 1))
    assert "mainnet" in move_emu("diff", file, "--node", "mainnet", "--submit").refusal()
    assert len(server.requests) == 1
