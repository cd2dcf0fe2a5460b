"""Entry points for what only another module can call. Also a worked example of a package.

It is not `trusted`, so it runs under the same checks as a package of your own.
"""

from pathlib import Path

from move_emu.port import Package

from . import desk, lists, queues

ADDRESS = "0x0cd8901d9bfb43aacc7340041eec63842d36755d03f1243a1515689e0899d1c7"
COMPILED = Path(__file__).with_name("compiled")
"""The same modules as bytecode, for `Chain(code=...)`. They call Econia at its mainnet address."""

PACKAGES = (
    Package(
        "probe",
        ADDRESS,
        (desk.module, lists.module, queues.module),
        sizes={"desk": 2634, "list": 1088, "queue": 1552},
        older_sizes={"desk": 2481, "list": 972, "queue": 1425},
    ),
)
