"""The hash functions that Python's library lacks, or has only with some builds of OpenSSL."""

import hashlib
import struct

_U32 = 2**32 - 1
_SIP_KEY = bytes(16)


def sip_hash(data: bytes) -> int:
    """SipHash-2-4, with a key of zeros."""
    from nacl.bindings import crypto_shorthash_siphash24  # Slow to import, and seldom needed.

    return int.from_bytes(crypto_shorthash_siphash24(bytes(data), _SIP_KEY), "little")


_RIPEMD_START = (0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0)
_NEXT_WORD = (7, 4, 13, 1, 10, 6, 15, 3, 12, 0, 9, 5, 2, 14, 11, 8)
"""The permutation that gives a round's order of words from that of the round before."""
_SHIFTS = (
    (11, 14, 15, 12, 5, 8, 7, 9, 11, 13, 14, 15, 6, 7, 9, 8),
    (12, 13, 11, 15, 6, 9, 9, 7, 12, 15, 11, 13, 7, 8, 7, 7),
    (13, 15, 14, 11, 7, 7, 6, 8, 13, 14, 13, 12, 5, 5, 6, 9),
    (14, 11, 12, 14, 8, 6, 5, 5, 15, 12, 15, 14, 9, 9, 8, 6),
    (15, 12, 13, 13, 9, 5, 8, 6, 14, 11, 12, 11, 8, 6, 5, 5),
)
"""By round, then by word."""
_LEFT = (0, 0x5A827999, 0x6ED9EBA1, 0x8F1BBCDC, 0xA953FD4E)
_RIGHT = (0x50A28BE6, 0x5C4DD124, 0x6D703EF3, 0x7A6D76E9, 0)


def _rotate(word: int, bits: int) -> int:
    word &= _U32
    return word << bits & _U32 | word >> 32 - bits


def _ripemd_line(state: list[int], words: tuple[int, ...], is_right: bool) -> list[int]:
    a, b, c, d, e = state
    order = [(9 * n + 5) % 16 if is_right else n for n in range(16)]
    for round_, constant in enumerate(_RIGHT if is_right else _LEFT):
        for n in order:
            mixes = b ^ c ^ d, b & c | ~b & d, (b | ~c) ^ d, b & d | c & ~d, b ^ (c | ~d)
            total = a + mixes[4 - round_ if is_right else round_] + words[n] + constant
            a, b, c, d, e = e, _rotate(total, _SHIFTS[round_][n]) + e & _U32, b, _rotate(c, 10), d
        order = [_NEXT_WORD[n] for n in order]
    return [a, b, c, d, e]


def ripemd160(data: bytes) -> bytes:
    try:
        return hashlib.new("ripemd160", data).digest()
    except ValueError:
        pass
    state = list(_RIPEMD_START)
    padded = data + b"\x80" + bytes((55 - len(data)) % 64) + struct.pack("<Q", 8 * len(data))
    for words in struct.iter_unpack("<16I", padded):
        left, right = _ripemd_line(state, words, False), _ripemd_line(state, words, True)
        state = [state[n - 4] + left[n - 3] + right[n - 2] & _U32 for n in range(5)]
    return struct.pack("<5I", *state)
