"""Turns a node's JSON back into the transaction that was signed."""

import contextlib
from collections.abc import Iterator
from typing import Any

from move_emu.chain import Chain
from move_emu.chain.remote import NodeError
from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import signature_json
from move_emu.move.address import Address, parse_hex
from move_emu.move.errors import Refusal
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag
from move_emu.remote.client.node import Json
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.transaction import Transaction

_PRICED_SCHEMES = ("keyless", "abstract", "slh_dsa")
_BITMAP_SIZES = (0, 4)
"""Of a multi-key signature, as clients make it: as short as can be, or 4 bytes."""
_PARTIES = ("multi_agent_signature", "fee_payer_signature")


def subject(found: Json) -> str:
    """What a transaction is counted under: its function, or else its kind."""
    payload = found.get("payload")
    if found.get("type") != "user_transaction" or not isinstance(payload, dict):
        return str(found.get("type"))
    if payload.get("type") != "entry_function_payload":
        return str(payload.get("type"))
    with contextlib.suppress(InputError):
        return parse_tag(str(payload.get("function"))).path
    return str(payload.get("function"))


def _scheme_names(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield str(value.get("type"))
        if "function_info" in value:
            yield "abstract"
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        yield from _scheme_names(inner)


def why_not_replayable(found: Json) -> str:
    """Why it cannot be replayed, as far as that shows without any state. Empty if it may be."""
    payload = found.get("payload")
    if found.get("type") != "user_transaction":
        return "not a user's transaction"
    if not isinstance(payload, dict) or payload.get("type") != "entry_function_payload":
        return "not an entry function"
    if found.get("replay_protection_nonce") is not None:
        return "orderless"
    names = " ".join(_scheme_names(found.get("signature")))
    priced = next((scheme for scheme in _PRICED_SCHEMES if scheme in names), None)
    return f"its {priced} signature costs gas that is not modelled" if priced else ""


def _authenticators(data: Any) -> list[Authenticator]:
    """Each that the JSON may stand for. One with no keys stands in for what we cannot read."""
    with contextlib.suppress(InputError):
        return list({signature_json.from_json(data, size): None for size in _BITMAP_SIZES})
    kind = data.get("type") if isinstance(data, dict) else None
    if kind not in _PARTIES:
        return [Authenticator()]
    others = tuple((Address.parse(at), Signature()) for at in data["secondary_signer_addresses"])
    if kind == "multi_agent_signature":
        return [Authenticator("multi_agent", Signature(), others)]
    payer = Address.parse(data["fee_payer_address"]), Signature()
    return [Authenticator("fee_payer", Signature(), others, payer)]


def _without_keys(signed: Authenticator) -> Authenticator:
    return Authenticator(
        signed.kind if signed.kind in ("multi_agent", "fee_payer") else "single_sender",
        Signature(),
        tuple((address, Signature()) for address, _ in signed.secondary),
        signed.fee_payer and (signed.fee_payer[0], Signature()),
    )


def _readings(chain: Chain, function: TypeTag, arguments: list[Any]) -> list[tuple[bytes, ...]]:
    """A node decodes the arguments if they fit the function, and else gives them in hex."""
    readings, problem = [], ""
    try:
        pairs = zip(chain.program.argument_types(function), arguments, strict=True)
        readings.append(tuple(bytes(kind.encode(kind.coerce(value))) for kind, value in pairs))
    except (NodeError, UnsupportedError):
        raise
    except Refusal as refusal:
        problem = refusal.detail
    except (ValueError, LookupError, NotImplementedError):
        problem = "its arguments do not fit the port of its function"
    with contextlib.suppress(InputError):
        if all(str(argument).startswith("0x") for argument in arguments):
            readings.append(tuple(map(parse_hex, arguments)))
    if not readings:
        raise UnsupportedError(problem)
    return readings


def transaction(chain: Chain, found: Json) -> Transaction:
    """Byte for byte where its hash can confirm that, and otherwise with no keys.

    Raises `UnsupportedError` if it cannot be read.
    """
    try:
        payload = found["payload"]
        types = tuple(map(parse_tag, payload["type_arguments"]))
        function = parse_tag(payload["function"])._replace(arguments=types)
        names = "sequence_number", "max_gas_amount", "gas_unit_price", "expiration_timestamp_secs"
        number, max_gas, price, expiration = (int(found[name]) for name in names)
        sender, signed = Address.parse(found["sender"]), _authenticators(found.get("signature"))
        arguments = list(payload["arguments"])
        if not function.address or any(n >> 64 for n in (number, max_gas, price, expiration)):
            raise ValueError("a field is out of range")
    except (LookupError, TypeError, ValueError) as error:
        raise UnsupportedError(f"the node's JSON has a form that we do not know: {error}") from None
    terms = max_gas, price, expiration, chain.chain_id
    candidates = [
        Transaction(sender, number, function, encoded, *terms, authenticator)
        for encoded in _readings(chain, function, arguments)
        for authenticator in signed
    ]
    for candidate in candidates:
        if is_verbatim(candidate, found):
            return candidate
    return candidates[0]._replace(authenticator=_without_keys(signed[0]))


def is_verbatim(rebuilt: Transaction, found: Json) -> bool:
    return f"0x{rebuilt.hash().hex()}" == found.get("hash")
