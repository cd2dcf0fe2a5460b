"""`move-emu order-id`."""

import json
from typing import Annotated

import typer

from move_emu.cli.options import JsonOption

from ..order_ids import decode_order_id


def order_id(
    text: Annotated[str, typer.Argument(metavar="ID", help="In decimal, or 0x and hex.")],
    as_json: JsonOption = False,
) -> None:
    """Decode an Econia order ID: its counter, side, price in ticks, and AVL queue nodes."""
    decoded = decode_order_id(text)
    fields = {
        "order_id": str(decoded),
        "counter": decoded.counter,
        "posted": decoded.posted,
        "side": decoded.side and decoded.side.name.lower(),
        "price": decoded.price,
        "tree_node": decoded.tree_node,
        "list_node": decoded.list_node,
    }
    if as_json:
        print(json.dumps(fields))
        return
    fields["posted"] = "yes" if decoded.posted else "no, so the ID holds no side or price"
    for name, value in fields.items():
        if value is not None:
            print(f"{name:<10} {value}")
