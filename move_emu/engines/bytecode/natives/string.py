"""`0x1::string`. Positions count bytes of UTF-8."""

from collections.abc import Callable

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, per_byte
from move_emu.vm.unrecorded import Unrecorded

EINVALID_RANGE = 1


def is_utf8(data: bytearray) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _whole_string(call: NativeCall, price: str) -> Callable[[bytearray], None]:
    """Charges for each byte of a string, if the release does."""
    each = call.price(price) if call.session.release.charges_whole_strings else 0

    def charge(text: bytearray) -> None:
        if each:
            call.session.rely_on(Unrecorded.WHOLE_STRINGS)
            call.charge(each * len(text))

    return charge


def _is_char_boundary(call: NativeCall) -> Linked:
    charge_whole = _whole_string(call, "move_stdlib.string.is_char_boundary.per_byte")

    def is_char_boundary(text: bytearray, at: int) -> bool:
        charge_whole(text)
        return text[at] & 0xC0 != 0x80 if at < len(text) else at == len(text)

    return is_char_boundary


def _sub_string(call: NativeCall) -> Linked:
    price = call.price("move_stdlib.string.sub_string.per_byte")
    charge_whole = _whole_string(call, "move_stdlib.string.sub_string.per_byte")

    def sub_string(text: bytearray, start: int, stop: int) -> bytearray:
        if stop < start:
            raise call.abort(EINVALID_RANGE)
        call.charge(price * (stop - start))
        charge_whole(text)
        return text[start:stop]

    return sub_string


def _index_of(call: NativeCall) -> Linked:
    per_pattern = call.price("move_stdlib.string.index_of.per_byte_pattern")
    per_searched = call.price("move_stdlib.string.index_of.per_byte_searched")
    charge_whole = _whole_string(call, "move_stdlib.string.index_of.per_byte")

    def index_of(text: bytearray, pattern: bytearray) -> int:
        call.charge(per_pattern * len(pattern))
        charge_whole(text)
        found = text.find(pattern)
        index = len(text) if found < 0 else found
        call.charge(per_searched * index)
        return index

    return index_of


NATIVES = {
    "internal_check_utf8": per_byte(
        is_utf8, "move_stdlib.string.check_utf8.base", "move_stdlib.string.check_utf8.per_byte"
    ),
    "internal_is_char_boundary": Native(
        _is_char_boundary, "move_stdlib.string.is_char_boundary.base"
    ),
    "internal_sub_string": Native(_sub_string, "move_stdlib.string.sub_string.base"),
    "internal_index_of": Native(_index_of, "move_stdlib.string.index_of.base"),
}
