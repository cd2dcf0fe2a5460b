"""Where tests find bytecode: our own packages, and the frameworks, which we may not ship."""

import functools
import json
import lzma
import os
from pathlib import Path

import pytest

from move_emu.project import code

PACKAGES = Path(__file__).parents[1] / "packages"
RECORDINGS = Path(__file__).parents[1] / "recordings"


def _folder(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} names no folder of bytecode: see docs/bytecode.md")
    return Path(os.environ[variable])


def npm_code():
    """The older framework, which CI fetches."""
    return _folder("MOVE_EMU_TEST_NPM_CODE")


def mainnet_code():
    """Mainnet's framework, Econia as deployed, and perhaps several versions of other modules."""
    return _folder("MOVE_EMU_TEST_CODE")


@functools.cache
def _listed(recording, folder):
    with lzma.open(RECORDINGS / recording, "rt", encoding="utf-8") as lines:
        listed = json.loads(next(lines))["code"]
    found = code.by_digest([folder])
    return [found[bytes.fromhex(module["sha3"][2:])].data for module in listed]


def mainnet_framework(econia=False):
    """For `Chain(code=...)`: one version of each module."""
    name = "econia-trading" if econia else "publishing"
    return _listed(f"bytecode/{name}.jsonl.xz", mainnet_code())
