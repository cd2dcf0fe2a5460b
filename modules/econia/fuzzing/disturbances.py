"""Puts both chains in states that are real, but that take years or great wealth to reach."""

from collections.abc import Callable
from typing import Any

from move_emu import Address, Chain
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey, Stored, join_group, split_group

from ..avl_queue.layout import HEAD_ID, N_NODES_MAX
from ..client import storage
from ..common import HI_64
from ..user.structs import account_id
from .example import Example
from .world import APT, GENERIC_ASSET, INTEGRATORS, TRADERS, UNDERWRITERS

Fields = dict[str, Any]
_GROUP = "0x1::object::ObjectGroup"
_STORE = "0x1::fungible_asset::FungibleStore"


def _encode(chain: Chain, name: str, value: object) -> bytes:
    kind = chain.type(name)
    return bytes(kind.encode(kind.coerce(value)))


def _edit(example: Example, key: StateKey, name: str, change: Callable[[Any], object]) -> None:
    """Change the item of type `name` at `key`, if there is one."""
    chain = example.chain
    if stored := chain.state.get(key):
        kind = chain.type(name)
        value = kind.to_python(kind.decode(stored.value))
        change(value)
        example.twins.put(key, stored._replace(value=_encode(chain, name, value)))


def _resource(chain: Chain, who: Address | str, name: str) -> StateKey:
    return StateKey("resource", chain.address(who), chain.tag(name))


def _item(table: Fields, key: int, size: int = 8) -> StateKey:
    return StateKey("table", table["handle"], key.to_bytes(size, "little"))


def _edit_listed(
    example: Example, tablist: Fields, key: int, name: str, change: Callable[[Any], object]
) -> None:
    item, node = _item(tablist["table"]["inner"], key), f"econia::tablist::Node<u64, {name}>"
    _edit(example, item, node, lambda fields: change(fields["value"]))


def _holder(chain: Chain) -> Address:
    return Address(chain.view("econia::resource_account::get_address"))


def _edit_book(example: Example, market_id: int, change: Callable[[Fields], object]) -> None:
    books = example.chain.resource(_holder(example.chain), "econia::market::OrderBooks")["map"]
    _edit_listed(example, books, market_id, "econia::market::OrderBook", change)


def _crowd(queue: Fields, room: int) -> None:
    """As if all the list nodes but `room` were in use. No call looks at the missing ones."""
    nodes = queue["list_nodes"]
    nodes["length"] = max(nodes["length"], N_NODES_MAX - room)


def fill_a_book(example: Example) -> None:
    side, room = example.rng.choice(("asks", "bids")), example.rng.choice((1, 4, 12))
    _edit_book(example, example.rng.randint(1, 2), lambda book: _crowd(book[side], room))


def fill_a_queue(example: Example) -> None:
    name = "probe::queue::Queue"
    key = _resource(example.chain, example.rng.choice(TRADERS[:2]), name)
    _edit(example, key, name, lambda held: _crowd(held["queue"], 3))


def empty_the_best_order(example: Example) -> None:
    """An earlier release let an order rest with a size of zero."""
    chain, market_id = example.chain, example.rng.randint(1, 2)
    side = example.rng.choice(("asks", "bids"))

    def empty(order: Fields | None) -> None:
        if order:
            account = storage.market_account(chain, order["user"], market_id, order["custodian_id"])
            assert account
            twin = account[side], order["order_access_key"], "econia::user::Order"
            _edit_listed(example, *twin, lambda held: held.update(size=0))
            order["size"] = 0

    def at_head(book: Fields) -> None:
        head = _item(book[side]["values"], HEAD_ID.of(book[side]["bits"]))
        _edit(example, head, "0x1::option::Option<econia::market::Order>", empty)

    _edit_book(example, market_id, at_head)


def forget_event_handles(example: Example) -> None:
    """An account from before release 4.1 has none."""
    rng, name = example.rng, "econia::user::MarketEventHandles"
    who = rng.choice(TRADERS)
    if (handles := example.chain.resource(who, name)) and rng.random() < 0.6:
        key = account_id(rng.randint(1, 2), rng.randint(0, 1))
        example.twins.put(_item(handles["map"], key, 16), None)
    else:
        example.twins.put(_resource(example.chain, who, name), None)


def swell_a_fee_store(example: Example) -> None:
    chain, rng, quote = example.chain, example.rng, example.coins.quote
    holder, value = _holder(chain), rng.choice((HI_64, HI_64 - 10**4))
    if (choice := rng.randrange(3)) == 0:
        name = example.spell(f"econia::incentives::UtilityCoinStore<{example.utility}>")
        key = _resource(chain, holder, name)
        _edit(example, key, name, lambda store: store["coins"].update(value=value))
    elif choice == 1:
        fees = chain.resource(holder, f"econia::incentives::EconiaFeeStore<{quote}>")["map"]
        coin = f"0x1::coin::Coin<{quote}>"
        _edit_listed(example, fees, rng.randint(1, 2), coin, lambda c: c.update(value=value))
    elif held := chain.resource(
        INTEGRATORS[0], f"econia::incentives::IntegratorFeeStores<{quote}>"
    ):
        name = f"econia::incentives::IntegratorFeeStore<{quote}>"
        _edit_listed(example, held["map"], 1, name, lambda s: s["coins"].update(value=value))


def _some_wallet(example: Example) -> tuple[str, str]:
    rng, coins = example.rng, example.coins
    who = rng.choice((*TRADERS, *TRADERS, INTEGRATORS[0], UNDERWRITERS[0], "econia"))
    return who, rng.choice((coins.base, coins.quote, coins.quote, coins.utility))


def enrich(example: Example) -> None:
    example.top_up(*_some_wallet(example), example.rng.choice((example.wealth, HI_64, HI_64)))


def leave_a_coin_store(example: Example) -> None:
    """One is left from before coins moved to fungible stores."""
    who, coin = _some_wallet(example)
    chain, name = example.chain, f"0x1::coin::CoinStore<{coin}>"
    handle = {"counter": 0, "guid": {"id": {"creation_num": 0, "addr": chain.address(who)}}}
    store = {"coin": {"value": example.rng.choice((0, 5))}, "frozen": False}
    store |= {"deposit_events": handle, "withdraw_events": handle}
    example.twins.put(_resource(chain, who, name), Stored(_encode(chain, name, store)))


def _asset(chain: Chain, coin: str) -> Address:
    return Address(chain.view(f"0x1::coin::paired_metadata<{coin}>")["inner"])


def _store_address(chain: Chain, who: str, coin: str) -> Address:
    function = "0x1::primary_fungible_store::primary_store_address<0x1::object::ObjectCore>"
    return Address(chain.view(function, who, _asset(chain, coin)))


def _edit_object(
    example: Example, address: Address, change: Callable[[dict[TypeTag, bytes]], None]
) -> None:
    key = StateKey("group", address, example.chain.tag(_GROUP))
    if stored := example.chain.state.get(key):
        members = split_group(stored.value)
        change(members)
        example.twins.put(key, stored._replace(value=join_group(members)))


def freeze_a_store(example: Example) -> None:
    chain = example.chain
    address = _store_address(chain, *_some_wallet(example))
    if store := chain.resource(address, _STORE):
        frozen = {
            chain.tag(_STORE): _encode(chain, _STORE, store | {"frozen": not store["frozen"]})
        }
        _edit_object(example, address, lambda members: members.update(frozen))


def make_a_balance_concurrent(example: Example) -> None:
    chain, (who, coin) = example.chain, _some_wallet(example)
    address = _store_address(chain, who, example.rng.choice((coin, coin, coin, APT)))
    name = "0x1::fungible_asset::ConcurrentFungibleBalance"
    if (store := chain.resource(address, _STORE)) and not chain.resource(address, name):
        values = {
            name: {"balance": {"value": store["balance"], "max_value": HI_64}},
            _STORE: store | {"balance": 0},
        }
        moved = {chain.tag(kind): _encode(chain, kind, value) for kind, value in values.items()}
        _edit_object(example, address, lambda members: members.update(moved))


def age_a_supply(example: Example) -> None:
    """An asset that was paired before supplies were concurrent keeps a plain one."""
    chain, asset = example.chain, _asset(example.chain, _some_wallet(example)[1])
    old, new = (f"0x1::fungible_asset::{name}" for name in ("Supply", "ConcurrentSupply"))

    def replace(members: dict[TypeTag, bytes]) -> None:
        if members.pop(chain.tag(new), None):
            supply = {"current": chain.resource(asset, new)["current"]["value"], "maximum": None}
            members[chain.tag(old)] = _encode(chain, old, supply)

    _edit_object(example, asset, replace)


def deposit_a_generic_coin(example: Example) -> None:
    """Econia's own account could make a coin of the type that stands for generic assets."""
    with example.chain.snapshot():
        initialize = f"0x1::managed_coin::initialize<{GENERIC_ASSET}>"
        example.twins.arrange("econia", initialize, b"Coin", b"C", 6, False)
        example.submit(
            TRADERS[0], f"econia::user::deposit_from_coinstore<{GENERIC_ASSET}>", 2, 0, 0
        )
    example.twins.changed()


def join_a_market(example: Example) -> None:
    rng = example.rng
    example.join(rng.choice(TRADERS), rng.choice(example.markets[-2:]), rng.randrange(3))


DISTURBANCES = (
    fill_a_book,
    fill_a_queue,
    empty_the_best_order,
    forget_event_handles,
    swell_a_fee_store,
    enrich,
    leave_a_coin_store,
    freeze_a_store,
    make_a_balance_concurrent,
    age_a_supply,
    deposit_a_generic_coin,
    join_a_market,
)
