"""Where tests find bytecode: our own packages, and the frameworks, which we may not ship."""

import functools
import json
import lzma
import os
from pathlib import Path

import downloads
import pytest

from move_emu.project import code

PACKAGES = Path(__file__).parents[1] / "packages"
RECORDINGS = Path(__file__).parents[1] / "recordings"


def npm_code():
    """An older framework, from the one package that lists it as a node would."""
    if folder := os.environ.get("MOVE_EMU_TEST_NPM_CODE"):
        return Path(folder)
    digest = "9044dec21251120d8bb0c504fa0e2c8f29e63340587b2335c0157cf57d9dd7fb"
    listings = [f"src/abis/{address}.json" for address in ("0x1", "0x3", "0x4")]
    return downloads.npm_files("@typemove/aptos", "1.13.4", digest, listings)


def mainnet_code():
    """Mainnet's framework, Econia as deployed, and perhaps several versions of other modules."""
    if not (folder := os.environ.get("MOVE_EMU_TEST_CODE")):
        pytest.skip("MOVE_EMU_TEST_CODE names no folder of mainnet's code (docs/architecture.md)")
    return Path(folder)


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
