"""Moves ace's order on a running server: python bot.py http://127.0.0.1:8080/v1"""

import sys
import time

import httpx

from move_emu import Chain

REPLACE = "requote::quotes::replace<requote::gold::Gold, faucet::example_usdc::ExampleUSDC>"

local = Chain()  # Only to encode the call.
ace = local.account("ace")
with httpx.Client(base_url=sys.argv[1], trust_env=False) as node:
    view = {"function": "0xcafe::quotes::last_order_id", "arguments": [str(ace.address)]}
    [order_id] = node.post("/view", json=view | {"type_arguments": []}).json()
    number = node.get(f"/accounts/{ace.address}").json()["sequence_number"]
    terms = {"sequence_number": int(number), "expiration": int(time.time()) + 60}
    signed = ace.sign(local.transaction(ace, REPLACE, 1, True, order_id, 100, 2200, **terms))
    bcs = {"Content-Type": "application/x.aptos.signed_transaction+bcs"}
    sent = node.post("/transactions", content=signed.encode(), headers=bcs).raise_for_status()
    done = node.get(f"/transactions/wait_by_hash/{sent.json()['hash']}").json()
print(done["vm_status"], "for", done["gas_used"], "gas units")
