"""A Merlin transcript, which draws a proof's challenges from all that has been said before them.

It is built on STROBE-128, and so on Keccak's bare permutation, which no hashing library offers.
"""

import struct

_U64 = 2**64 - 1
_LANES = struct.Struct("<25Q")
_RATE = 166
"""How many bytes of the state STROBE uses between two permutations."""
_INBOUND, _APPLICATION, _CIPHER, _META = 1, 2, 4, 16


def _lane_moves() -> list[tuple[int, int, int]]:
    """Keccak's steps rho and pi: where each lane is, where it goes, and by how much it turns."""
    moves, x, y = [(0, 0, 0)], 1, 0
    for step in range(1, 25):
        source = x + 5 * y
        x, y = y, (2 * x + 3 * y) % 5
        moves.append((source, x + 5 * y, step * (step + 1) // 2 % 64))
    return moves


def _round_constants() -> list[int]:
    constants, register = [0] * 24, 1
    for round_ in range(24):
        for place in range(7):
            constants[round_] |= (register & 1) << 2**place - 1
            register = register << 1 ^ (0x171 if register & 0x80 else 0)
    return constants


_MOVES, _CONSTANTS = _lane_moves(), _round_constants()
_NEIGHBOURS = [(y + x, y + (x + 1) % 5, y + (x + 2) % 5) for y in range(0, 25, 5) for x in range(5)]


def _turn(lane: int, bits: int) -> int:
    return lane << bits & _U64 | lane >> 64 - bits


def keccak_f(state: bytes) -> bytes:
    """The permutation of FIPS 202, on 200 bytes."""
    lanes, moved = list(_LANES.unpack(state)), [0] * 25
    for constant in _CONSTANTS:
        columns = [a ^ b ^ c ^ d ^ e for a, b, c, d, e in (lanes[x::5] for x in range(5))]
        mixes = [columns[x - 1] ^ _turn(columns[x - 4], 1) for x in range(5)]
        for source, target, bits in _MOVES:
            moved[target] = _turn(lanes[source] ^ mixes[source % 5], bits)
        lanes = [moved[a] ^ ~moved[b] & moved[c] for a, b, c in _NEIGHBOURS]
        lanes[0] ^= constant
    return _LANES.pack(*lanes)


class Transcript:
    def __init__(self, domain: bytes) -> None:
        start = bytes([1, _RATE + 2, 1, 0, 1, 96]) + b"STROBEv1.0.2"
        self._state = bytearray(keccak_f(start.ljust(_LANES.size, b"\0")))
        self._position = 0
        self._operation = 0
        """One past where the running operation began, or 0 if a permutation has come since."""
        self._begin(_META | _APPLICATION)
        self._absorb(b"Merlin v1.0")
        self.append(b"dom-sep", domain)

    def append(self, label: bytes, message: bytes) -> None:
        self._announce(label, len(message))
        self._begin(_APPLICATION)
        self._absorb(message)

    def challenge(self, label: bytes, size: int) -> bytes:
        """Of at most 165 bytes."""
        self._announce(label, size)
        self._begin(_INBOUND | _APPLICATION | _CIPHER)
        if self._position:
            self._permute()
        drawn = bytes(self._state[:size])
        self._state[:size], self._position = bytes(size), size
        return drawn

    def _announce(self, label: bytes, size: int) -> None:
        self._begin(_META | _APPLICATION)
        self._absorb(label + size.to_bytes(4, "little"))

    def _begin(self, flags: int) -> None:
        previous, self._operation = self._operation, self._position + 1
        self._absorb(bytes([previous, flags]))

    def _absorb(self, data: bytes) -> None:
        for byte in data:
            self._state[self._position] ^= byte
            self._position += 1
            if self._position == _RATE:
                self._permute()

    def _permute(self) -> None:
        self._state[self._position] ^= self._operation
        self._state[self._position + 1] ^= 0x04
        self._state[_RATE + 1] ^= 0x80
        self._state = bytearray(keccak_f(bytes(self._state)))
        self._position = self._operation = 0
