"""The routes of the Aptos faucet, which here shares the node's port."""

from collections.abc import Mapping
from typing import Any

from move_emu.chain import OCTAS_PER_APT
from move_emu.errors import InputError
from move_emu.move.address import Address, parse_hex
from move_emu.server import wire
from move_emu.server.calls import Call, Reply, Routes
from move_emu.vm.authenticators import Signature
from move_emu.vm.transaction import Transaction

DEFAULT_AMOUNT = 100 * OCTAS_PER_APT
MAX_AMOUNT = 10**18


def _receiver(request: Mapping[str, Any]) -> Address:
    if address := request.get("auth_key") or request.get("address"):
        return Address.parse(address)
    if len(key := parse_hex(request.get("pub_key") or "")) != 32:
        raise InputError("give an address, an auth_key, or a pub_key of 32 bytes.")
    return Address(Signature("ed25519", key).authentication_key)


def _transfer(call: Call, request: object) -> Transaction:
    if not isinstance(request, Mapping):
        raise InputError('expected a JSON object with "address" and "amount".')
    given = request.get("amount")
    amount = DEFAULT_AMOUNT if given is None else wire.number(given, "amount")
    if amount > MAX_AMOUNT:
        raise InputError(f"amount: the faucet gives at most {MAX_AMOUNT} octas at a time.")
    return call.node.fund(_receiver(request), amount)


def _fund(call: Call) -> object:
    return {"txn_hashes": [_transfer(call, call.json()).hash().hex()]}


def _mint(call: Call) -> object:
    whole = call.flag("return_txns")
    transaction = _transfer(call, call.request.query_params)
    if whole:
        return Reply((b"\1" + transaction.encode()).hex().encode(), media_type="text/plain")
    return [transaction.hash().hex()]


def _health(_: Call) -> Reply:
    return Reply(b"tap:ok", media_type="text/plain")


ROUTES: Routes = [("GET", "/", _health), ("POST", "/fund", _fund), ("POST", "/mint", _mint)]
