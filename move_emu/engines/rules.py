"""The VM's rules that both engines follow. Those of sizes and prices are in `gas/`."""

ALREADY_EXISTS, NOT_FOUND = 0x6407, 0x6507
"""How `0x1::table` aborts: on adding a key that it has, and on reaching for one that it lacks."""

OVERFLOW, UNDERFLOW = 0x20001, 0x20002
"""How `0x1::aggregator` aborts when a counter would pass its limit, or zero."""

MAX_CALLERS = 1024
"""How many frames the VM keeps waiting under the one that runs."""

PYTHON_FRAMES = 10_000
"""Room for that many, at several Python frames each, and for translating at the top of them."""
