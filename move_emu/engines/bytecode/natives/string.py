"""`0x1::string`. Positions count bytes of UTF-8."""

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, per_byte, plain

EINVALID_RANGE = 1


def is_utf8(data: bytearray) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_char_boundary(text: bytearray, at: int) -> bool:
    return text[at] & 0xC0 != 0x80 if at < len(text) else at == len(text)


def _sub_string(call: NativeCall) -> Linked:
    price = call.price("move_stdlib.string.sub_string.per_byte")

    def sub_string(text: bytearray, start: int, stop: int) -> bytearray:
        if stop < start:
            raise call.abort(EINVALID_RANGE)
        call.charge(price * (stop - start))
        return text[start:stop]

    return sub_string


def _index_of(call: NativeCall) -> Linked:
    per_pattern = call.price("move_stdlib.string.index_of.per_byte_pattern")
    per_searched = call.price("move_stdlib.string.index_of.per_byte_searched")

    def index_of(text: bytearray, pattern: bytearray) -> int:
        call.charge(per_pattern * len(pattern))
        found = text.find(pattern)
        index = len(text) if found < 0 else found
        call.charge(per_searched * index)
        return index

    return index_of


NATIVES = {
    "internal_check_utf8": per_byte(
        is_utf8, "move_stdlib.string.check_utf8.base", "move_stdlib.string.check_utf8.per_byte"
    ),
    "internal_is_char_boundary": plain(
        _is_char_boundary, "move_stdlib.string.is_char_boundary.base"
    ),
    "internal_sub_string": Native(_sub_string, "move_stdlib.string.sub_string.base"),
    "internal_index_of": Native(_index_of, "move_stdlib.string.index_of.base"),
}
