"""Submitting and simulating transactions."""

from collections.abc import Iterable

from move_emu.errors import InputError, UnsupportedError
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.server import errors, wire
from move_emu.server.calls import Call, Reply, Routes
from move_emu.server.routes import rendering
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.transaction import Transaction

MAX_BATCH = 100


def _read(call: Call) -> Transaction:
    if call.sends_bcs:
        return wire.bcs_transactions(call.chain, bcs.Reader(call.body), 1)[0]
    return wire.json_transaction(call.chain, call.json())


def _unverified(transactions: Iterable[Transaction]) -> dict[str, str]:
    """A header that names the schemes whose signatures were taken on trust."""
    schemes = {name for each in transactions for name in each.authenticator.unverifiable}
    return {"x-move-emu-unverified": ", ".join(sorted(schemes))} if schemes else {}


def _submit(call: Call) -> Reply:
    transaction = _read(call)
    call.node.submit(transaction)
    body = b"" if call.wants_bcs else rendering.pending(call, transaction)
    return Reply(body, 202, _unverified([transaction]))


def _batch_size(count: int) -> int:
    if count > MAX_BATCH:
        raise InputError(f"Submitted too many transactions: {count}, while limit is {MAX_BATCH}")
    return count


def _read_batch(call: Call) -> list[Transaction]:
    if call.sends_bcs:
        reader = bcs.Reader(call.body)
        return wire.bcs_transactions(call.chain, reader, _batch_size(reader.length()))
    listed = call.json()
    if not isinstance(listed, list):
        raise errors.Malformed("a batch is a JSON list of transactions.")
    _batch_size(len(listed))
    return [wire.json_transaction(call.chain, data) for data in listed]


def _batch(call: Call) -> Reply:
    transactions = _read_batch(call)
    failures: dict[int, errors.ApiError] = {}
    for index, transaction in enumerate(transactions):
        try:
            call.node.submit(transaction)
        except errors.ApiError as error:
            failures[index] = error
        except InputError as error:
            failures[index] = errors.invalid(str(error))
    if failures and len(failures) == len(transactions):
        raise InputError("All transactions submitted were invalid.")
    status = 206 if failures else 202
    headers = _unverified(each for at, each in enumerate(transactions) if at not in failures)
    if call.wants_bcs:
        encoded = bcs.sequence(error.encode() + bcs.u64(at) for at, error in failures.items())
        return Reply(encoded, status, headers)
    listed = [{"error": e.to_json(), "transaction_index": at} for at, e in failures.items()]
    return Reply({"transaction_failures": listed}, status, headers)


def _is_known_to_be_signed(transaction: Transaction) -> bool:
    try:
        return transaction.is_signed()
    except UnsupportedError:
        return False


def _simulate(call: Call) -> Reply:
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
    # In BCS, a node gives the transaction alone, with no list around it.
    body = (
        rendering.committed(receipt).encode()
        if call.wants_bcs
        else [rendering.to_json(call, receipt)]
    )
    return Reply(body, headers={"x-aptos-gas-used": str(receipt.gas_used)})


def _encode_submission(call: Call) -> str:
    if call.wants_bcs:
        raise errors.ApiError(
            400, "bcs_not_supported", "BCS is not supported for encode submission"
        )
    data = call.json()
    raw, authenticator = wire.json_unsigned(call.chain, data).raw(), Authenticator()
    if data.get("secondary_signers") is not None:
        addresses = map(Address.parse, wire.field(data, "secondary_signers", list))
        others = tuple((address, Signature()) for address in addresses)
        authenticator = Authenticator("multi_agent", secondary=others)
    return "0x" + authenticator.message(raw).hex()


ROUTES: Routes = [
    ("POST", "/transactions", _submit),
    ("POST", "/transactions/batch", _batch),
    ("POST", "/transactions/simulate", _simulate),
    ("POST", "/transactions/encode_submission", _encode_submission),
]
