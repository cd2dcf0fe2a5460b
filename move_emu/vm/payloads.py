"""What a transaction asks the chain to run, and the BCS of each way to ask."""

import hashlib
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import UnsupportedError
from move_emu.move.tags import TypeTag, read_struct_tag, read_tag

NO_CALL = TypeTag("multisig")
"""In place of a function, where a multisig account runs the call that it has stored."""

SCRIPT_ARGUMENTS = {
    **{"u8": 1, "u64": 8, "u128": 16, "address": 32, "vector<u8>": None, "bool": 1},
    **{"u16": 2, "u32": 4, "u256": 32, "serialized": None},
    **{"i8": 1, "i16": 2, "i32": 4, "i64": 8, "i128": 16, "i256": 32},
}
"""The kinds of a script's argument in the order of their variants, with their sizes if fixed."""
_KINDS = tuple(SCRIPT_ARGUMENTS)

NO_BUNDLES = "the chain no longer takes bundles of modules: call 0x1::code::publish_package_txn."

ENTRY_FUNCTION = 2
_SCRIPT, _MODULES, _MULTISIG, _CONFIGURED, _ENCRYPTED = 0, 1, 3, 4, 5


class Script(NamedTuple):
    code: bytes
    kinds: tuple[str, ...] = ()
    """How each argument is tagged: one of `SCRIPT_ARGUMENTS`. `serialized` holds any BCS."""

    def hash(self) -> bytes:
        return hashlib.sha3_256(self.code).digest()


class HigherLimits(NamedTuple):
    """A request for higher limits on execution and IO, backed by stake."""

    role: int
    """The sender is 0, a stake pool's owner; 1, its voter; or 2, a delegator."""
    pool: Address | None
    """None for an owner."""
    execution: int
    io: int
    """Both multiply the usual limit, which is 100."""


class Payload(NamedTuple):
    """The fields of a `Transaction` that its payload holds."""

    function: TypeTag = NO_CALL
    arguments: tuple[bytes, ...] = ()
    script: Script | None = None
    multisig: Address | None = None
    nonce: int | None = None
    config_version: int = 0
    limits: HigherLimits | None = None

    def encode(self) -> bytes:
        needed = 2 if self.limits is not None else 1 if self.nonce is not None else 0
        version = max(self.config_version, needed)
        script, empty = self.script is not None, self.function == NO_CALL
        if version or (empty and not self.multisig):
            call = b"\2" if empty else bytes([not script]) + self._call()
            return bytes([_CONFIGURED, 0]) + call + self._config(version or 1)
        if self.multisig:
            call = b"\0" if empty else b"\1" + self.for_multisig()
            return bytes([_MULTISIG]) + self.multisig + call
        return bytes([_SCRIPT if script else ENTRY_FUNCTION]) + self._call()

    def for_multisig(self) -> bytes:
        """The call, as a multisig account stores it."""
        return bytes([self.script is not None]) + self._call()

    def _call(self) -> bytes:
        if not self.script:
            return FUNCTIONS.encode(self.function) + bcs.sequence(map(bcs.blob, self.arguments))
        arguments = (
            bytes([_KINDS.index(kind)]) + (bcs.blob(value) if kind == "serialized" else value)
            for kind, value in zip(self.script.kinds, self.arguments, strict=True)
        )
        types = bcs.sequence(tag.encode() for tag in self.function.arguments)
        return bcs.blob(self.script.code) + types + bcs.sequence(arguments)

    def _config(self, version: int) -> bytes:
        nonce = None if self.nonce is None else bcs.u64(self.nonce)
        config = bytes([version - 1]) + bcs.option(self.multisig) + bcs.option(nonce)
        if version == 1:
            return config
        if not (limits := self.limits):
            return config + b"\0"
        multipliers = b"\0" + bcs.u64(limits.execution) + bcs.u64(limits.io)
        return config + bytes([1, limits.role]) + (limits.pool or b"") + multipliers


def _read_entry_function(reader: bcs.Reader) -> Payload:
    return Payload(FUNCTIONS.read(reader), tuple([reader.blob() for _ in range(reader.length())]))


def _read_script_argument(reader: bcs.Reader) -> tuple[str, bytes]:
    kind = _KINDS[reader.variant(len(_KINDS), "script argument")]
    if kind == "bool":
        return kind, bytes([reader.variant(2, "bool")])
    if size := SCRIPT_ARGUMENTS[kind]:
        return kind, reader.take(size)
    return kind, reader.blob() if kind == "serialized" else bcs.blob(reader.blob())


def _read_script(reader: bcs.Reader) -> Payload:
    code, types = reader.blob(), tuple(read_tag(reader) for _ in range(reader.length()))
    arguments = [_read_script_argument(reader) for _ in range(reader.length())]
    script = Script(code, tuple(kind for kind, _ in arguments))
    return Payload(TypeTag("script", types), tuple(value for _, value in arguments), script)


def _read_limits(reader: bcs.Reader) -> HigherLimits:
    role = reader.variant(3, "request for higher limits")
    pool = reader.address() if role else None
    reader.variant(1, "multiplier")
    return HigherLimits(role, pool, reader.integer(8), reader.integer(8))


def _encrypted() -> UnsupportedError:
    return UnsupportedError(
        "encrypted transactions are not supported: only validators hold the key. "
        "Send the same call unencrypted."
    )


def _read_configured(reader: bcs.Reader) -> Payload:
    reader.variant(1, "payload with a configuration")
    variant = reader.variant(4, "call")
    if variant == 3:
        raise _encrypted()
    call = Payload() if variant == 2 else (_read_script, _read_entry_function)[variant](reader)
    version = 1 + reader.variant(2, "configuration")
    return call._replace(
        config_version=version,
        multisig=reader.option(bcs.Reader.address),
        nonce=reader.option(lambda inner: inner.integer(8)),
        limits=reader.option(_read_limits) if version == 2 else None,
    )


def read_multisig_call(reader: bcs.Reader) -> Payload:
    return (_read_entry_function, _read_script)[reader.variant(2, "multisig call")](reader)


def read_payload(reader: bcs.Reader, variant: int) -> Payload:
    """The reader is just past the `variant`."""
    if variant == ENTRY_FUNCTION:
        return _read_entry_function(reader)
    if variant == _SCRIPT:
        return _read_script(reader)
    if variant == _MULTISIG:
        address = reader.address()
        return (reader.option(read_multisig_call) or Payload())._replace(multisig=address)
    if variant == _CONFIGURED:
        return _read_configured(reader)
    if variant == _MODULES:
        raise UnsupportedError(NO_BUNDLES)
    if variant == _ENCRYPTED:
        raise _encrypted()
    raise reader.error(f"{variant} is not a kind of payload")


class _FunctionCache:
    """A history calls few functions, and their names are most of the work of decoding it."""

    LIMIT = 256

    def __init__(self) -> None:
        self._encodings: dict[TypeTag, bytes] = {}
        self._by_name: dict[bytes, dict[bytes, TypeTag]] = {}
        """By the encoding up to the type arguments, and then by all of it."""

    def encode(self, function: TypeTag) -> bytes:
        encoded = self._encodings.get(function)
        if encoded is None:
            if len(self._encodings) >= self.LIMIT:
                self._encodings, self._by_name = {}, {}
            encoded = self._encodings[function] = function.encode_struct()
            name = function._replace(arguments=()).encode_struct()[:-1]
            self._by_name[name] = self._by_name.get(name, {}) | {encoded: function}
        return encoded

    def read(self, reader: bcs.Reader) -> TypeTag:
        # No encoding is the start of another, so any match is the match. A name of 128 bytes
        # or more is not found here, as its length takes a second byte.
        data, start = reader.data, reader.offset
        name = start + 33 + sum(data[start + 32 : start + 33])
        end = name + 1 + sum(data[name : name + 1])
        for encoded, function in self._by_name.get(data[start:end], {}).items():
            if data.startswith(encoded, start):
                reader.offset += len(encoded)
                return function
        function = read_struct_tag(reader)
        self.encode(function)
        return function


FUNCTIONS = _FunctionCache()
