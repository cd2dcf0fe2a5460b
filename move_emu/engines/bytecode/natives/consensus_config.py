"""`0x1::consensus_config`. The configuration is the BCS of a type that only validators define."""

from move_emu.engines.bytecode.natives.call import Native
from move_emu.move.bcs import BcsError, Reader

_V3, _V4, _V5 = 2, 3, 4


def _flag(reader: Reader) -> bool:
    return bool(reader.variant(2, "bool"))


def _skip_reputation(reader: Reader) -> None:
    reader.variant(2, "leader reputation")
    reader.take(3 * 8 + 4 + 2 * 8)  # Weights, a threshold and windows.
    _flag(reader)
    reader.take(4)


def _skip_election(reader: Reader) -> None:
    election = reader.variant(4, "proposer election")
    if election == 2:
        _skip_reputation(reader)
    elif election == 3:  # A map from rounds to proposers.
        rounds = [reader.take(8 + 32)[:8] for _ in range(reader.length())]
        if rounds != sorted(set(rounds)):
            raise reader.error("a map's keys are out of order")
    else:
        reader.take(4)


def _skip_algorithm(reader: Reader) -> None:
    algorithm = reader.variant(3, "consensus algorithm")
    if algorithm == 1:  # DAG. The others are two versions of Jolteon.
        reader.take(8)
        if reader.variant(2, "anchor election"):
            _skip_reputation(reader)
        return
    _flag(reader)
    reader.take(2 * 8)
    _skip_election(reader)
    reader.take(8)
    for _ in range(2 if algorithm else 1):
        _flag(reader)


def _validator_transactions_enabled(config: bytearray) -> bool:
    """False for the first two versions, which predate them, and for what cannot be read."""
    reader = Reader(bytes(config))
    try:
        version = reader.variant(_V5 + 1, "consensus configuration")
        if version < _V3:
            return False
        _skip_algorithm(reader)
        enabled = _flag(reader)
        reader.take(2 * 8 * enabled)  # Their limits in a block.
        if version >= _V4:
            reader.option(lambda window: window.take(8))
        if version >= _V5:
            _flag(reader)
        reader.finish()
    except BcsError:
        return False
    return enabled


NATIVES = {"validator_txn_enabled_internal": Native(lambda _: _validator_transactions_enabled)}
