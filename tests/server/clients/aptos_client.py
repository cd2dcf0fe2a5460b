"""Trades through PyPI's aptos-sdk. Run as: aptos_client.py NODE_URL ECONIA FAUCET."""

import asyncio
import json
import sys

from aptos_sdk.account import Account
from aptos_sdk.async_client import ApiError, FaucetClient, RestClient
from aptos_sdk.bcs import Serializer
from aptos_sdk.transactions import EntryFunction, TransactionArgument, TransactionPayload
from aptos_sdk.type_tag import StructTag, TypeTag
from confinement import confine

URL, ECONIA, COINS = sys.argv[1:]
APT = "0x1::aptos_coin::AptosCoin"
BASE, QUOTE = f"{COINS}::example_apt::ExampleAPT", f"{COINS}::example_usdc::ExampleUSDC"
ASK, BID = True, False
U8, U64, BOOL, ADDRESS = Serializer.u8, Serializer.u64, Serializer.bool, Serializer.struct


def call(function, types, *arguments):
    tags = [TypeTag(StructTag.from_str(name)) for name in types]
    encoded = [TransactionArgument(value, encoder) for encoder, value in arguments]
    return TransactionPayload(EntryFunction.natural(*function.rsplit("::", 1), tags, encoded))


async def main():
    node = RestClient(URL)
    faucet = FaucetClient(URL.removesuffix("/v1"), node)
    ace, bee = Account.generate(), Account.generate()

    async def send(account, payload):
        signed = await node.create_bcs_signed_transaction(account, payload)
        result = await node.submit_and_wait_for_bcs_transaction(signed)
        assert result["success"], result["vm_status"]
        return result

    async def view(function, *arguments, **more):
        return json.loads(await node.view(f"{ECONIA}::{function}", [], list(arguments), **more))[0]

    def order(side, size):
        terms = (U64, 1), (ADDRESS, ace.address()), (BOOL, side), (U64, size), (U64, 725)
        function = f"{ECONIA}::market::place_limit_order_user_entry"
        return call(function, [BASE, QUOTE], *terms, (U8, 0), (U8, 0))

    assert await faucet.healthy()
    await asyncio.gather(*(faucet.fund_account(each.address(), 10**11) for each in (ace, bee)))
    assert await node.account_balance(ace.address()) == 10**11

    register = f"{ECONIA}::market::register_market_base_coin_from_coinstore"
    await send(ace, call(register, [BASE, QUOTE, APT], (U64, 10**7), (U64, 1000), (U64, 1)))
    for trader, coin in ((ace, BASE), (bee, QUOTE)):
        account, amount = ((U64, 1), (U64, 0)), (U64, 10**9)
        await send(trader, call(f"{COINS}::faucet::mint", [coin], amount))
        await send(
            trader, call(f"{ECONIA}::user::register_market_account", [BASE, QUOTE], *account)
        )
        await send(
            trader, call(f"{ECONIA}::user::deposit_from_coinstore", [coin], *account, amount)
        )
    posted = await send(ace, order(ASK, 20))

    raw = await node.create_bcs_transaction(bee, order(BID, 15))
    (simulated,) = await node.simulate_transaction(raw, bee, estimate_gas_usage=True)
    filled = await send(bee, order(BID, 15))
    assert (simulated["gas_used"], simulated["events"]) == (filled["gas_used"], filled["events"])

    for version, size in ((None, "5"), (int(posted["version"]), "20")):
        levels = await view("market::get_price_levels_all", "1", ledger_version=version)
        assert levels["asks"] == [{"price": "725", "size": size}]

    handles = await view(
        "user::get_market_event_handle_creation_numbers", str(ace.address()), "1", "0"
    )
    number = int(handles["vec"][0]["fill_events_handle_creation_num"])
    (fill,) = await node.event_by_creation_number(ace.address(), number)
    assert (fill["data"]["size"], fill["version"]) == ("15", filled["version"])
    registry = f"{ECONIA}::registry::Registry"
    (market,) = await node.events_by_event_handle(ECONIA, registry, "market_registration_events")
    assert market["data"]["lot_size"] == str(10**7)

    assert (await node.transactions_by_account(bee.address()))[-1] == filled
    block = await node.blocks_by_version(int(filled["version"]), with_transactions=True)
    assert block["transactions"] == [filled]
    assert (await node.account_module(ECONIA, "market"))["abi"]["name"] == "market"
    try:
        await node.bcs_transfer(ace, bee.address(), 1, sequence_number=0)
    except ApiError as error:
        assert "SEQUENCE_NUMBER_TOO_OLD" in str(error)
    else:
        raise AssertionError("a sequence number was used twice")
    await node.close()


confine(URL)
asyncio.run(main())
print("traded")
