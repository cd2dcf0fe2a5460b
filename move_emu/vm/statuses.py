"""The numbers of the VM's statuses, whose ranges say what kind of failure each is."""

import functools
import json
from pathlib import Path

VALIDATION, VERIFICATION, EXECUTION = range(1000), range(1000, 2000), range(4000, 5000)


@functools.cache
def numbers() -> dict[str, int]:
    listed: dict[str, int] = json.loads(Path(__file__).with_name("status_codes.json").read_bytes())
    return listed
