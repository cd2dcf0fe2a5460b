"""Events, as a transaction emits them."""

from typing import Any

from move_emu.move.address import ZERO, Address
from move_emu.move.tags import TypeTag
from move_emu.move.types import Codec, Type


class Event:
    """A module event has no handle: a node shows it under account 0x0 and creation number 0."""

    __slots__ = ("_kind", "_value", "guid", "sequence_number", "tag")

    def __init__(
        self, tag: TypeTag, kind: Codec, value: object, guid: bytes = b"", sequence_number: int = 0
    ) -> None:
        self.tag = tag
        self._kind = kind
        self._value = value
        self.guid = guid
        self.sequence_number = sequence_number

    @property
    def name(self) -> str:
        """The struct's own name, such as `FillEvent`."""
        return self.tag.name

    @property
    def type(self) -> str:
        return str(self.tag)

    @property
    def kind(self) -> Type:
        """What decodes the bytes of `encode`."""
        return self._kind.public

    @property
    def has_handle(self) -> bool:
        return bool(self.guid)

    @property
    def account(self) -> Address:
        return Address(self.guid[8:]) if self.guid else ZERO

    @property
    def creation_number(self) -> int:
        return int.from_bytes(self.guid[:8], "little")

    @property
    def data(self) -> Any:
        """The fields as plain Python values."""
        return self._kind.to_python(self._value)

    def encode(self) -> bytes:
        """The fields in BCS."""
        return self._kind.encode(self._value)

    def to_json(self) -> dict[str, Any]:
        """As a node's REST API writes it."""
        return {
            "guid": {
                "creation_number": str(self.creation_number),
                "account_address": self.account.short,
            },
            "sequence_number": str(self.sequence_number),
            "type": self.type,
            "data": self._kind.to_json(self._value),
        }

    def __repr__(self) -> str:
        if not self.has_handle:
            return f"<{self.name}>"
        return f"<{self.name} @{self.account.short:.8} #{self.creation_number}>"

    def __str__(self) -> str:
        return f"{self.name}({self.data})"
