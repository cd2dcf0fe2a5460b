"""Routes of our own: snapshots, time, blocks, the seed, saving state, and profiles."""

import functools
from collections.abc import Callable

from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.formats.node_json import Json
from move_emu.recordings import header
from move_emu.server import errors, wire
from move_emu.server.calls import Call, Handler, Routes
from move_emu.server.ledger import Entry
from move_emu.server.routes.transactions import find_by_hash, find_by_version
from move_emu.vm.receipt import Receipt


def _status(call: Call) -> Json:
    return {
        "network": call.chain.network.name,
        "engine": call.chain.engine,
        "schedule": call.chain.schedule.name,
        "packages": {name: str(at) for name, at in call.chain.program.addresses.items()},
        "clock": call.node.clock,
        "time": call.chain.time,
        "version": call.ledger.version,
        "block_height": call.ledger.height(call.ledger.version),
        "epoch": call.chain.epoch,
        "snapshots": list(call.node.snapshots),
    }


def _snapshot(call: Call) -> Json:
    return {"id": call.node.snapshot(), "version": call.ledger.version}


def _serial(call: Call) -> int:
    serial = wire.number(call.path["id"], "the snapshot")
    if serial not in call.node.snapshots:
        message = f"There is no snapshot {serial}. A revert drops those taken later."
        raise errors.ApiError(404, "invalid_input", message)
    return serial


def _revert(call: Call) -> Json:
    call.node.revert(_serial(call))
    return _status(call)


def _forget(call: Call) -> Json:
    del call.node.snapshots[_serial(call)]
    return _status(call)


def _time(call: Call) -> Json:
    match call.json():
        case {"microseconds": time, **rest} if not rest:
            call.node.set_time(wire.number(time, "microseconds"))
        case {"advance_seconds": int() | float() as seconds, **rest} if not rest:
            if isinstance(seconds, bool) or not 0 <= seconds < 2**40:
                raise InputError("advance_seconds must be a number from 0 to 2^40.")
            call.node.set_time(call.chain.time + round(seconds * 10**6))
        case _:
            raise InputError('send {"advance_seconds": N} or {"microseconds": N}.')
    return _status(call)


def _count(call: Call) -> int:
    match call.json() if call.body.strip() else {}:
        case {"count": count, **rest} if not rest:
            return wire.number(count, "count")
        case {**rest} if not rest:
            return 1
    raise InputError('send {"count": N}, or nothing for one.')


def _blocks(call: Call) -> Json:
    call.node.make_blocks(functools.partial(call.chain.next_block, _count(call)))
    return _status(call)


def _epochs(call: Call) -> Json:
    call.node.make_blocks(functools.partial(call.chain.next_epoch, _count(call)))
    return _status(call)


def _seed(call: Call) -> Json:
    match call.json():
        case {"seed": int() | str() as seed, **rest} if not rest:
            call.chain.set_seed(seed)
        case _:
            raise InputError('send {"seed": N} or {"seed": "text"}.')
    call.ledger.catch_up()
    return _status(call)


def _state(call: Call) -> Json:
    return header.whole_state(call.chain)


def _save(path: files.StrPath | None, call: Call) -> Json:
    if path is None:
        raise InputError("start the server with --save FILE, or download GET /emu/state.")
    try:
        header.save(call.chain, path)
    except InputError as error:
        raise errors.ApiError(507, "internal_error", str(error)) from None
    return {"path": str(path), "version": call.ledger.version}


def _profile(find: Callable[[Call], Entry], call: Call) -> object:
    from move_emu import profiles

    if not isinstance(entry := find(call), Receipt):
        raise InputError(f"version {entry.version} is a checkpoint, in which no code ran.")
    return profiles.profile(call.ledger.rerun(entry)).to_json()


def _not_for_pages(handler: Handler, call: Call) -> object:
    """Any web page can make a browser post to loopback, and the browser then names the page."""
    if "origin" in call.request.headers:
        raise errors.ApiError(403, "api_disabled", "Web pages may not use the routes under /emu.")
    return handler(call)


def routes(save: files.StrPath | None) -> Routes:
    table: Routes = [
        ("GET", "", _status),
        ("POST", "/snapshots", _snapshot),
        ("POST", "/snapshots/{id}/revert", _revert),
        ("DELETE", "/snapshots/{id}", _forget),
        ("POST", "/time", _time),
        ("POST", "/blocks", _blocks),
        ("POST", "/epochs", _epochs),
        ("POST", "/seed", _seed),
        ("GET", "/state", _state),
        ("POST", "/save", functools.partial(_save, save)),
        ("GET", "/profiles/by_hash/{hash}", functools.partial(_profile, find_by_hash)),
        ("GET", "/profiles/by_version/{version}", functools.partial(_profile, find_by_version)),
    ]
    return [(method, path, functools.partial(_not_for_pages, do)) for method, path, do in table]
