"""A transaction's signatures, as a node's JSON has them."""

from collections.abc import Callable
from typing import Any

from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.move.errors import InputError
from move_emu.vm import credentials
from move_emu.vm.authenticators import Authenticator, read_authenticator
from move_emu.vm.credentials import Proof, PublicKey
from move_emu.vm.signatures import Signature

Json = dict[str, Any]


def _hex(data: bytes) -> str:
    return "0x" + data.hex()


def _credential_json(credential: PublicKey | Proof) -> Json:
    return {"type": credential.kind, "value": _hex(credential.value)}


def _account_json(signature: Signature) -> Json:
    scheme, data = signature.scheme, {"type": f"{signature.scheme}_signature"}
    if scheme == "none":
        return {"type": "no_account_signature"}
    if scheme == "ed25519":
        key, proof = _hex(signature.public_key), _hex(signature.signature)
        return {**data, "public_key": key, "signature": proof}
    if found := signature.abstraction:
        function = f"{found.address.hex()}::{found.module}::{found.function}"
        return {**data, "function_info": function, "auth_data": _hex(signature.signature)}
    keys, threshold, proofs, bitmap = key_set = signature.key_set
    if scheme == "single_key":
        return {
            **data,
            "public_key": _credential_json(keys[0]),
            "signature": _credential_json(proofs[0]),
        }
    if scheme == "multi_ed25519":
        return {
            **data,
            "public_keys": [_hex(key.value) for key in keys],
            "signatures": [_hex(proof.value) for proof in proofs],
            "threshold": threshold,
            "bitmap": _hex(bitmap),
        }
    return {
        **data,
        "public_keys": list(map(_credential_json, keys)),
        "signatures": [
            {"index": index, "signature": _credential_json(proof)}
            for index, proof in zip(key_set.signers, proofs, strict=False)
        ],
        "signatures_required": threshold,
    }


def to_json(authenticator: Authenticator, recorded: bool = False) -> Json:
    """A single sender has two claims to `type`. A node serves `single_sender`, and the real VM's
    recordings hold its scheme, as the result does if it is to be `recorded`.
    """
    sender = _account_json(authenticator.sender)
    if authenticator.kind not in ("multi_agent", "fee_payer"):
        wrapped = authenticator.kind == "single_sender" and authenticator.sender.scheme != "none"
        return sender | {"type": "single_sender"} if wrapped and not recorded else sender
    data: Json = {
        "type": f"{authenticator.kind}_signature",
        "sender": sender,
        "secondary_signer_addresses": [address.short for address, _ in authenticator.secondary],
        "secondary_signers": [_account_json(signature) for _, signature in authenticator.secondary],
    }
    if payer := authenticator.fee_payer:
        data |= {"fee_payer_address": payer[0].short, "fee_payer_signer": _account_json(payer[1])}
    return data


def _encode_credential(
    data: object, kinds: tuple[str, ...], make: Callable[[str, bytes], PublicKey | Proof]
) -> bytes:
    match data:
        case {"type": kind, "value": value} if kind in kinds:
            return make(kind, parse_hex(value)).encode()
    raise InputError(f'a key or signature needs a "value", and a "type" among {", ".join(kinds)}.')


def _encode_key(data: object) -> bytes:
    return _encode_credential(data, credentials.KEY_KINDS, PublicKey)


def _encode_proof(data: object) -> bytes:
    return _encode_credential(data, credentials.PROOF_KINDS, Proof)


def _byte(number: object, name: str) -> int:
    if type(number) is not int or not 0 <= number < 256:
        raise InputError(f'"{name}" must be a number from 0 to 255.')
    return number


def _encode_multi_key(
    keys: list[Any], signed: list[Any], required: object, bitmap_size: int
) -> bytes:
    proofs = {}
    for entry in signed:
        fields = entry if isinstance(entry, dict) else {}
        proofs[_byte(fields.get("index"), "index")] = _encode_proof(fields.get("signature"))
    if len(proofs) != len(signed) or max(proofs, default=0) >= len(keys):
        raise InputError('each signature of a multi-key needs the "index" of a key of its own.')
    bitmap = bytearray(max(bitmap_size, (len(keys) + 7) // 8))
    for index in proofs:
        bitmap[index >> 3] |= 0x80 >> (index & 7)
    public = bcs.sequence(map(_encode_key, keys)) + bytes([_byte(required, "signatures_required")])
    return public + bcs.sequence(proofs[at] for at in sorted(proofs)) + bcs.blob(bytes(bitmap))


def _encode_account(data: object, bitmap_size: int) -> bytes:
    """A single sender's own `type` is overwritten, so only the fields tell the scheme."""
    match data:
        case {"public_key": str(key), "signature": str(proof)}:
            return Signature("ed25519", parse_hex(key), parse_hex(proof)).encode()
        case {"public_key": key, "signature": proof}:
            return b"\2" + _encode_key(key) + _encode_proof(proof)
        case {"public_keys": [*keys], "signatures": [*proofs], "threshold": least, "bitmap": bits}:
            public = b"".join(map(parse_hex, keys)) + bytes([_byte(least, "threshold")])
            signed = b"".join(map(parse_hex, [*proofs, bits]))
            return Signature("multi_ed25519", public, signed).encode()
        case {"public_keys": [*keys], "signatures": [*proofs], "signatures_required": least}:
            return b"\3" + _encode_multi_key(keys, proofs, least, bitmap_size)
        case {"function_info": str(path), "auth_data": proof} if path.count("::") == 2:
            address, *names = path.split("::")
            function = Address.parse(address) + b"".join(bcs.blob(n.encode()) for n in names)
            return Signature("abstract", function, parse_hex(proof)).encode()
        case {"type": "no_account_signature" | "single_sender", **rest} if not rest:
            return Signature().encode()
    raise InputError("an account's signature lacks a field, or is of no scheme that we know.")


def _encode(data: object, bitmap_size: int) -> bytes:
    match data:
        case {
            "type": "multi_agent_signature" | "fee_payer_signature" as kind,
            "sender": sender,
            "secondary_signer_addresses": [*addresses],
            "secondary_signers": [*others],
            **rest,
        }:
            body = _encode_account(sender, bitmap_size)
            body += bcs.sequence(map(Address.parse, addresses))
            body += bcs.sequence(_encode_account(other, bitmap_size) for other in others)
            if kind == "multi_agent_signature":
                return b"\2" + body
            payer = Address.parse(rest.get("fee_payer_address"))
            return b"\3" + body + payer + _encode_account(rest.get("fee_payer_signer"), bitmap_size)
        case {"type": "ed25519_signature", "public_key": str()}:
            return _encode_account(data, bitmap_size)
        case {"type": "multi_ed25519_signature", "threshold": _}:
            return _encode_account(data, bitmap_size)
        case {"type": kind} if kind in _SINGLE_SENDERS:
            return b"\4" + _encode_account(data, bitmap_size)
    raise InputError('the "signature" lacks a field, or has a "type" that we do not know.')


_SINGLE_SENDERS = (
    "single_sender",
    "single_key_signature",
    "multi_key_signature",
    "abstract_signature",
    "no_account_signature",
)


def from_json(data: object, bitmap_size: int = 0) -> Authenticator:
    """JSON does not say how long a multi-key's bitmap was. A node makes it as short as it can,
    and some SDKs make it 4 bytes: give that as `bitmap_size`.
    """
    reader = bcs.Reader(_encode(data, bitmap_size))
    try:
        authenticator = read_authenticator(reader)
        reader.finish()
    except bcs.BcsError as error:
        raise InputError(f'"signature": {str(error).partition(": ")[2]}') from None
    return authenticator
