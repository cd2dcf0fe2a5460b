"""The header of a fork. It holds only what was read, so an item that it lacks may still exist."""

from collections.abc import Mapping
from typing import Any, NoReturn

import attrs

from move_emu.chain import Chain, Origin, unknowns
from move_emu.chain.remote import Bookmark, Connect, NodeError
from move_emu.errors import InputError
from move_emu.move.address import Address


def to_json(chain: Chain) -> dict[str, Any]:
    """The fields to add to a header. There are none for a chain that holds all of its state."""
    # Those of the schedule are found afresh, as the file may be opened under another.
    derived = unknowns.caveats(chain.schedule)
    caveats = [caveat for caveat in chain.caveats if caveat not in derived]
    fields: dict[str, Any] = {"caveats": caveats} if caveats else {}
    if chain.state.source:
        fields["partial"] = True
    if chain.remote:
        fields["fork"] = chain.remote.bookmark._asdict()
    return fields


def _bookmark(data: Any) -> Bookmark:
    fields = Bookmark.__annotations__
    for name, kind in fields.items():
        value = data.get(name) if isinstance(data, Mapping) else None
        if type(value) is not kind or (isinstance(value, int) and not 0 <= value < 2**64):
            raise InputError(f'"fork" needs a valid "{name}".')
    return Bookmark(*(data[name] for name in fields))


def _unread(what: object) -> NoReturn:
    raise NodeError(
        f"this file holds only the part of a node's state that was read, and {what} is not in it. "
        "Fork the node to read more."
    )


def extend(origin: Origin, header: Mapping[str, Any], connect: Connect | None) -> Origin:
    """`origin` has the header's items. The rest come from its node, or are refused."""
    caveats = header.get("caveats", [])
    if not isinstance(caveats, list) or not all(isinstance(text, str) for text in caveats):
        raise InputError('"caveats" must be a list of strings.')
    origin = attrs.evolve(origin, caveats=tuple(caveats))
    remote = connect(_bookmark(header["fork"])) if connect and "fork" in header else None
    if not (remote or header.get("partial")):
        return origin
    saved = origin.module_sizes

    def module_size(address: Address, name: str) -> int | None:
        if saved and (size := saved(address, name)) is not None:
            return size
        return remote.module_size(address, name) if remote else _unread(f"{address}::{name}")

    source = remote.item if remote else _unread
    return attrs.evolve(origin, source=source, module_sizes=module_size, remote=remote)
