"""How long a contract takes to check a Groth16 proof, under a key that it has not seen before."""

import statistics
import sys
import time
from pathlib import Path

from move_emu import Chain

_TESTS = Path(__file__).parents[1] / "tests"
sys.path.append(str(_TESTS / "support"))

import groth16  # noqa: E402


def seconds(chain: Chain) -> dict[str, float]:
    """Of the processor, by the curve: the median of five proofs."""
    chain.publish(_TESTS / "packages/groth16")
    times: dict[str, list[float]] = {curve: [] for curve in groth16.CURVES}
    for curve in times:
        for seed in range(5):
            arguments = groth16.arguments(curve, seed)
            start = time.process_time()
            assert chain.view(groth16.function(curve), *arguments)
            times[curve].append(time.process_time() - start)
    return {curve: statistics.median(each) for curve, each in times.items()}
