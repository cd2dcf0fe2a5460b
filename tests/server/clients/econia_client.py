"""Trades through PyPI's econia-sdk. Run as: econia_client.py NODE_URL ECONIA FAUCET."""

import sys

from aptos_sdk.account import Account
from aptos_sdk.account_address import AccountAddress
from aptos_sdk.client import FaucetClient, RestClient
from aptos_sdk.transactions import TransactionPayload
from aptos_sdk.type_tag import StructTag, TypeTag
from confinement import confine
from econia_sdk.entry import market, user
from econia_sdk.lib import EconiaClient, EconiaViewer
from econia_sdk.types import Restriction, SelfMatchBehavior, Side
from econia_sdk.view import market as books
from econia_sdk.view import registry
from econia_sdk.view import user as accounts

URL, ECONIA, COINS = sys.argv[1], AccountAddress.from_hex(sys.argv[2]), sys.argv[3]
NAMES = f"{COINS}::example_apt::ExampleAPT", f"{COINS}::example_usdc::ExampleUSDC"
BASE, QUOTE, APT = (TypeTag(StructTag.from_str(n)) for n in (*NAMES, "0x1::aptos_coin::AptosCoin"))
SIZES = 10**7, 1000, 1

confine(URL)
node, viewer = RestClient(URL), EconiaViewer(URL, ECONIA)
ace, bee = (EconiaClient(URL, ECONIA, Account.generate()) for _ in range(2))
maker, taker = ace.user_account.address(), bee.user_account.address()
for address in (maker, taker):
    FaucetClient(URL.removesuffix("/v1"), node).fund_account(address.hex(), 10**11)

ace.submit_tx_wait(
    market.register_market_base_coin_from_coinstore(ECONIA, BASE, QUOTE, APT, *SIZES)
)
market_id = registry.get_market_id_base_coin(viewer, *NAMES, *SIZES)
assert [e["data"]["market_id"] for e in registry.get_market_registration_events(viewer)] == [
    market_id
]

for trader, coin, name in zip((ace, bee), (BASE, QUOTE), NAMES, strict=True):
    # This one goes in JSON, through `encode_submission`.
    mint = {
        "function": f"{COINS}::faucet::mint",
        "type_arguments": [name],
        "arguments": [str(10**9)],
    }
    payload = {"type": "entry_function_payload", **mint}
    node.wait_for_transaction(node.submit_transaction(trader.user_account, payload))
    trader.submit_tx_wait(user.register_market_account(ECONIA, BASE, QUOTE, market_id, 0))
    trader.submit_tx_wait(user.deposit_from_coinstore(ECONIA, coin, market_id, 0, 10**9))

where, on_self_match = (ECONIA, BASE, QUOTE, market_id, ECONIA), SelfMatchBehavior.Abort
ask = Side.ASK, 20, 725, Restriction.NoRestriction, on_self_match
ace.submit_tx_wait(market.place_limit_order_user_entry(*where, *ask))
buy = market.place_market_order_user_entry(*where, Side.BID, 15, on_self_match)
raw = node.create_bcs_transaction(bee.user_account, TransactionPayload(buy))
(simulated,) = node.simulate_transaction(raw, bee.user_account)
committed = node.client.get(f"{URL}/transactions/by_hash/{bee.submit_tx_wait(buy)}").json()
assert simulated["success"] and simulated["gas_used"] == committed["gas_used"]

assert books.get_price_levels_all(viewer, market_id)["asks"] == [{"price": 725, "size": 5}]
assert accounts.get_market_account(viewer, taker, market_id, 0)["base_total"] == 15 * SIZES[0]
(placed,) = accounts.get_place_limit_order_events(viewer, maker, market_id, 0)
(fill,) = accounts.get_fill_events(viewer, maker, market_id, 0)
assert (fill["data"]["maker_order_id"], fill["data"]["size"]) == (placed["data"]["order_id"], 15)
ace.submit_tx_wait(
    market.cancel_order_user(ECONIA, market_id, Side.ASK, placed["data"]["order_id"])
)
assert len(accounts.get_cancel_order_events(viewer, maker, market_id, 0)) == 1
assert books.get_open_orders_all(viewer, market_id)["asks"] == []
print("traded")
