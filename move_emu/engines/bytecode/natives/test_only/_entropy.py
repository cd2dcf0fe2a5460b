"""Where the natives that make keys and proofs get their randomness."""

import random

from move_emu.engines.bytecode.natives.call import NativeCall


def of(call: NativeCall) -> random.Random:
    """The same in each run of a test, so that its gas repeats and its profile shows that run."""
    notes = call.session.notes
    if "entropy" not in notes:
        notes["entropy"] = random.Random(0)
    generator: random.Random = notes["entropy"]
    return generator
