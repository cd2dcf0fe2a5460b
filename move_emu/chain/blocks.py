"""Blocks, epochs and the seed of randomness, as the framework's resources hold them."""

import hashlib

from move_emu.chain.genesis import BLOCK
from move_emu.chain.terms import u64
from move_emu.errors import InputError, UnsupportedError
from move_emu.move import bcs
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import Machine
from move_emu.vm.program import FRAMEWORK, NEEDS_BYTECODE
from move_emu.vm.state import State
from move_emu.vm.timed_features import CONFIGURATION

MAX_EPOCHS = 10_000
"""In one step, as each runs the framework's code."""


def _framework(path: str) -> TypeTag:
    module, name = path.split("::")
    return TypeTag(name, (), FRAMEWORK, module)


BLOCKS = StateKey("resource", FRAMEWORK, _framework("block::BlockResource"))
"""It starts with three numbers: the height, an epoch's length, and the count of blocks."""
RANDOMNESS = StateKey("resource", FRAMEWORK, _framework("randomness::PerBlockRandomness"))
_VALIDATORS = StateKey("resource", FRAMEWORK, _framework("stake::ValidatorPerformance"))
_HOUR = 3600 * 10**6
_FIRST_BLOCK = b"".join(
    [*map(bcs.u64, (0, _HOUR, 1, 3)), FRAMEWORK, *map(bcs.u64, (0, 4)), FRAMEWORK]
)
"""As genesis leaves it, for a state of ports, which has none."""
_SEED_SIZE = 32


def number_in(stored: Stored | None, place: int = 0) -> int:
    """One of the u64 fields that an item starts with, or 0 if there is no item."""
    return int.from_bytes(stored.value[8 * place : 8 * place + 8], "little") if stored else 0


def _write_numbers(
    state: State, key: StateKey, numbers: dict[int, int], default: bytes = b""
) -> None:
    old = state.get(key) or Stored(default)
    value = bytearray(old.value)
    for place, number in numbers.items():
        value[8 * place : 8 * place + 8] = bcs.u64(number)
    state.put(key, Stored(bytes(value), old.deposit))


def set_height(state: State, height: int) -> None:
    _write_numbers(state, BLOCKS, {0: height, 2: u64("the height", height + 1)}, _FIRST_BLOCK)
    if not state.scene.has_blocks:
        state.set_scene(state.scene._replace(has_blocks=True))


def with_seed(randomness: Stored | None) -> Stored | None:
    """A block draws a seed only if a transaction in it needs one. This supplies a missing one.

    A node's simulation does the same. Its seed is random, and ours follows from the block's round.
    """
    epoch_and_round = randomness.value[:16] if randomness else b""
    if not randomness or randomness.value != epoch_and_round + bcs.option(None):
        return randomness
    seed = hashlib.sha3_256(epoch_and_round).digest()
    return randomness._replace(value=epoch_and_round + bcs.option(bcs.blob(seed)))


def _count(what: str, count: int) -> int:
    if not u64(f"the number of {what}", count):
        raise InputError(f"the number of {what} must be at least 1.")
    return int(count)


class Blocks:
    """The part of `Chain` that does what validators do between transactions."""

    _machine: Machine

    @property
    def block_height(self) -> int:
        """As Move sees it. It rises only by `next_block` and `next_epoch`."""
        return number_in(self._machine.state.get(BLOCKS))

    @property
    def epoch(self) -> int:
        return number_in(self._machine.state.get(CONFIGURATION))

    def _seed(self, old: Stored, round_: int, seed: bytes) -> None:
        value = bcs.u64(self.epoch) + bcs.u64(round_) + bcs.option(bcs.blob(seed))
        self._machine.state.put(RANDOMNESS, Stored(value, old.deposit))

    def set_seed(self, seed: int | str | bytes) -> None:
        """Decide what `0x1::randomness` draws. 32 bytes are the seed itself; all else is hashed."""
        if isinstance(seed, bool) or not isinstance(seed, int | str | bytes):
            raise InputError(f"a seed is a whole number, a string or bytes, not {seed!r:.80}.")
        if not (old := self._machine.state.get(RANDOMNESS)):
            raise UnsupportedError(f"randomness {NEEDS_BYTECODE}")
        if not (isinstance(seed, bytes) and len(seed) == _SEED_SIZE):
            data = seed if isinstance(seed, bytes) else str(seed).encode(errors="surrogatepass")
            seed = hashlib.sha3_256(data).digest()
        self._seed(old, number_in(old, 1), bytes(seed))

    def next_block(self, count: int = 1) -> None:
        """Each takes a quarter of a second. The new seed of randomness follows from the old one."""
        machine, count = self._machine, _count("blocks", count)
        time = u64("the time", machine.time + count * BLOCK)
        set_height(machine.state, self.block_height + count)
        machine.time = time
        if old := machine.state.get(RANDOMNESS):
            round_ = number_in(old, 1) + count
            self._seed(old, round_, hashlib.sha3_256(old.value + bcs.u64(round_)).digest())

    def next_epoch(self, count: int = 1) -> None:
        """Move the time on to the end of the epoch, and start the next one in a new block."""
        state = self._machine.state
        if _count("epochs", count) > MAX_EPOCHS:
            raise InputError(f"at most {MAX_EPOCHS:,} epochs can pass in one step.")
        before = state.mark()
        try:
            for _ in range(int(count)):
                self._end_epoch()
        except BaseException:
            state.revert(before)
            raise

    def _end_epoch(self) -> None:
        machine, state, epoch = self._machine, self._machine.state, self.epoch
        end = number_in(state.get(CONFIGURATION), 1) + (number_in(state.get(BLOCKS), 1) or _HOUR)
        machine.time = max(machine.time, u64("the time", end) - BLOCK)
        self.next_block()
        finish = _framework("reconfiguration_with_dkg::finish")
        if not machine.program.module_at(FRAMEWORK, finish.module):  # No port has staking.
            _write_numbers(state, CONFIGURATION, {0: epoch + 1, 1: machine.time})
            return
        # A validator earns rewards only for an epoch in which it proposed a block.
        validators = state.get(_VALIDATORS)
        for index in range(bcs.Reader(validators.value).length() if validators else 0):
            machine.run_system(_framework("stake::update_performance_statistics"), [index, []])
        machine.run_system(finish, [], FRAMEWORK)
        if self.epoch == epoch:
            raise InputError("the epoch cannot end, as this chain has turned reconfiguration off.")
