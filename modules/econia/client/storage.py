"""Reads Econia's resources and tables, which are laid out alike in both releases.

Release 4.0 has no view functions, so this is how a client learns anything there.
"""

from collections.abc import Iterator
from typing import Any

from move_emu import Address, Chain, InputError

from ..avl_queue.layout import HEAD_ID, TREE_LINK
from ..user.structs import NO_CUSTODIAN, account_id
from .amounts import Asset
from .choices import ASK, Side

Fields = dict[str, Any]
"""A struct, as `Chain.resource` gives it."""


def required(chain: Chain, name: str) -> Fields:
    """One of the resources that Econia keeps under its own address."""
    found: Fields | None = chain.resource(econia_address(chain), f"econia::{name}")
    if found is None:
        raise InputError(f"Econia is not set up at {econia_address(chain)}: it has no {name}.")
    return found


def econia_address(chain: Chain) -> Address:
    if "econia" not in chain.program.addresses:
        raise InputError(
            "this chain has no Econia. Give its bytecode with --code or Chain(code=[...]), "
            "or its address with --package econia=ADDRESS."
        )
    return chain.program.addresses["econia"]


def _listed(chain: Chain, tablist: Fields, value_type: str, key: int) -> Any:
    node_type = f"econia::tablist::Node<u64, econia::{value_type}>"
    node = chain.table_item(tablist["table"]["inner"]["handle"], "u64", node_type, key)
    return node and node["value"]


def market_info(chain: Chain, market_id: int) -> Fields:
    markets = required(chain, "registry::Registry")["market_id_to_info"]
    count = markets["table"]["length"]
    if type(market_id) is not int or not 1 <= market_id <= count:
        known = {0: "none has been registered", 1: "the only one is 1"}.get(count)
        raise InputError(
            f"there is no market {market_id!r:.80}: {known or f'they are 1 to {count}'}."
        )
    info: Fields = _listed(chain, markets, "registry::MarketInfo", market_id)
    return info


def type_name(info: Fields) -> str:
    """Of a `TypeInfo`."""
    module, struct = info["module_name"].decode(), info["struct_name"].decode()
    return f"{info['account_address']}::{module}::{struct}"


def coin(chain: Chain, name: str) -> Asset:
    tag = chain.tag(name)
    info = tag.address and chain.resource(tag.address, f"0x1::coin::CoinInfo<{tag}>")
    if not info:
        raise InputError(f"{name} is not a coin: nothing has initialized it.")
    return Asset(str(tag), info["symbol"], info["decimals"])


def market_account(
    chain: Chain, user: Address, market_id: int, custodian_id: int = NO_CUSTODIAN
) -> Fields | None:
    accounts = chain.resource(user, "econia::user::MarketAccounts")
    if accounts is None:
        return None
    handle, key = accounts["map"]["handle"], account_id(market_id, custodian_id)
    account: Fields | None = chain.table_item(handle, "u128", "econia::user::MarketAccount", key)
    return account


def _of_side(holder: Fields, side: Side) -> Fields:
    orders: Fields = holder["asks" if side is ASK else "bids"]
    return orders


def account_order(chain: Chain, account: Fields, side: Side, access_key: int) -> Fields:
    """A `user::Order`. It holds the ID, which the book does not."""
    order: Fields = _listed(chain, _of_side(account, side), "user::Order", access_key)
    return order


def account_orders(chain: Chain, account: Fields, side: Side) -> Iterator[Fields]:
    """The `user::Order`s that are open."""
    for access_key in range(1, _of_side(account, side)["table"]["length"] + 1):
        if (order := account_order(chain, account, side, access_key))["market_order_id"]:
            yield order


def _queue(chain: Chain, market_id: int, side: Side) -> Fields:
    holder = required(chain, "resource_account::SignerCapabilityStore")["signer_capability"]
    books = chain.resource(holder["account"], "econia::market::OrderBooks")["map"]
    return _of_side(_listed(chain, books, "market::OrderBook", market_id), side)


def _queued(chain: Chain, queue: Fields, node_id: int) -> Fields | None:
    kind = "0x1::option::Option<econia::market::Order>"
    order: Fields | None = chain.table_item(queue["values"]["handle"], "u64", kind, node_id)
    return order


def best_order(chain: Chain, market_id: int, side: Side) -> Fields | None:
    """The `market::Order` that would fill next."""
    queue = _queue(chain, market_id, side)
    head = HEAD_ID.of(queue["bits"])
    return _queued(chain, queue, head) if head else None


def book_orders(chain: Chain, market_id: int, side: Side) -> Iterator[Fields]:
    """Every `market::Order` of a side. The levels come in any order, and each from its front."""
    queue = _queue(chain, market_id, side)
    nodes, orders, after = queue["list_nodes"], {}, {}
    for node_id in range(1, nodes["length"] + 1):
        if order := _queued(chain, queue, node_id):
            handle = nodes["inner"]["handle"]
            node = chain.table_item(handle, "u64", "econia::avl_queue::ListNode", node_id)
            orders[node_id], after[node_id] = order, node["next_msbs"] << 8 | node["next_lsbs"]
    for link in sorted(orders.keys() - after.values()):
        while not link & TREE_LINK:
            yield orders[link]
            link = after[link]
