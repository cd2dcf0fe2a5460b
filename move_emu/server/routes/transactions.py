"""Submitting, simulating and looking up transactions."""

import asyncio

from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import node_json
from move_emu.formats.node_json import Json
from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.server import errors, wire
from move_emu.server.calls import Call, Reply, Routes
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.receipt import Receipt
from move_emu.vm.transaction import Transaction

MAX_BATCH = 100
_POLLS, _POLL_SECONDS = 50, 0.02


def _has_nonces(call: Call) -> bool:
    return not call.chain.network.rules.legacy_statuses


def committed(call: Call, receipt: Receipt) -> Json:
    return node_json.transaction(receipt, _has_nonces(call))


def _pending(call: Call, transaction: Transaction) -> Json:
    return node_json.request(call.chain.program, transaction, _has_nonces(call))


def _read(call: Call) -> Transaction:
    if call.sends_bcs:
        return wire.bcs_transactions(bcs.Reader(call.body), 1)[0]
    return wire.json_transaction(call.chain, call.json())


def _submit(call: Call) -> Reply:
    transaction = _read(call)
    call.node.submit(transaction)
    return Reply(b"" if call.wants_bcs else _pending(call, transaction), 202)


def _batch_size(count: int) -> int:
    if count > MAX_BATCH:
        raise InputError(f"Submitted too many transactions: {count}, while limit is {MAX_BATCH}")
    return count


def _read_batch(call: Call) -> list[Transaction]:
    if call.sends_bcs:
        reader = bcs.Reader(call.body)
        return wire.bcs_transactions(reader, _batch_size(reader.length()))
    listed = call.json()
    if not isinstance(listed, list):
        raise InputError("a batch is a JSON list of transactions.")
    _batch_size(len(listed))
    return [wire.json_transaction(call.chain, data) for data in listed]


def _batch(call: Call) -> Reply:
    call.json_only()
    transactions, failures = _read_batch(call), []
    for index, transaction in enumerate(transactions):
        try:
            call.node.submit(transaction)
        except (errors.ApiError, InputError) as error:
            refusal = error if isinstance(error, errors.ApiError) else errors.invalid(str(error))
            failures.append({"error": refusal.to_json(), "transaction_index": index})
    if failures and len(failures) == len(transactions):
        raise InputError("All transactions submitted were invalid.")
    return Reply({"transaction_failures": failures}, 206 if failures else 202)


def _is_known_to_be_signed(transaction: Transaction) -> bool:
    try:
        return transaction.is_signed()
    except UnsupportedError:
        return False


def _simulate(call: Call) -> Reply:
    call.json_only()
    node, transaction = call.node, _read(call)
    if _is_known_to_be_signed(transaction):
        raise InputError("Simulated transactions must not have a valid signature")
    usual, prioritized = node.gas_prices()
    if call.flag("estimate_gas_unit_price"):
        transaction = transaction._replace(gas_unit_price=usual)
    if call.flag("estimate_prioritized_gas_unit_price"):
        transaction = transaction._replace(gas_unit_price=prioritized)
    if call.flag("estimate_max_gas_amount"):
        transaction = transaction._replace(max_gas_amount=node.affordable_gas(transaction))
    receipt = node.simulate(transaction)
    return Reply([committed(call, receipt)], headers={"x-aptos-gas-used": str(receipt.gas_used)})


def _encode_submission(call: Call) -> str:
    call.json_only()
    data = call.json()
    raw, authenticator = wire.json_unsigned(call.chain, data).raw(), Authenticator()
    if data.get("secondary_signers") is not None:
        addresses = map(Address.parse, wire.field(data, "secondary_signers", list))
        others = tuple((address, Signature()) for address in addresses)
        authenticator = Authenticator("multi_agent", secondary=others)
    return "0x" + authenticator.message(raw).hex()


def read_hash(call: Call) -> bytes:
    digest = parse_hex(call.path["hash"])
    if len(digest) != 32:
        raise InputError(f"a transaction's hash has 32 bytes, not {len(digest)}.")
    return digest


def find_by_hash(call: Call) -> Receipt:
    digest = read_hash(call)
    if not (receipt := call.ledger.by_hash.get(digest)):
        raise errors.not_found("Transaction", f"Transaction hash(0x{digest.hex()})")
    return receipt


def find_by_version(call: Call) -> Receipt:
    version = wire.number(call.path["version"], "the version")
    if version < call.ledger.oldest:
        raise errors.pruned(version)
    if not (receipt := call.ledger.at(version)):
        raise errors.not_found("Transaction", f"Ledger version({version})")
    return receipt


def _by_hash(call: Call) -> Json:
    call.json_only()
    if waiting := call.node.mempool.find(read_hash(call)):
        return {"type": "pending_transaction", **_pending(call, waiting)}
    return committed(call, find_by_hash(call))


async def _wait_by_hash(call: Call) -> Json:
    """As on a node, it waits a second for a pending transaction, and not for an unknown one."""
    digest = read_hash(call)
    for _ in range(_POLLS):
        if not call.node.mempool.find(digest):
            break
        await asyncio.sleep(_POLL_SECONDS)
    return _by_hash(call)


def _by_version(call: Call) -> Json:
    call.json_only()
    return committed(call, find_by_version(call))


def _list(call: Call) -> list[Json]:
    call.json_only()
    ledger, start = call.ledger, call.number("start")
    if start is not None and start > ledger.version:
        raise InputError(
            f"Given start value ({start}) is higher than the current ledger version, "
            f"it must be < {ledger.version}"
        )
    if start is not None and start < ledger.oldest:
        raise errors.pruned(start)
    return [committed(call, receipt) for receipt in call.page(ledger.receipts, ledger.oldest + 1)]


def _by_account(call: Call) -> list[Json]:
    call.json_only()
    sent = call.ledger.by_sender.get(call.address(), [])
    first = sent[0].transaction.sequence_number if sent else 0
    return [committed(call, receipt) for receipt in call.page(sent, first)]


ROUTES: Routes = [
    ("POST", "/transactions", _submit),
    ("GET", "/transactions", _list),
    ("GET", "/transactions/by_hash/{hash}", _by_hash),
    ("GET", "/transactions/wait_by_hash/{hash}", _wait_by_hash),
    ("GET", "/transactions/by_version/{version}", _by_version),
    ("POST", "/transactions/batch", _batch),
    ("POST", "/transactions/simulate", _simulate),
    ("POST", "/transactions/encode_submission", _encode_submission),
    ("GET", "/accounts/{address}/transactions", _by_account),
]
