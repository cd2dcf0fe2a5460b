"""The framework's bytecode and Econia's are not ours to ship, also inside a data file."""

import json
import lzma
import re

import recorded

from move_emu.chain.networks import DATA
from move_emu.engines.bytecode.binary.tables import MAGIC
from move_emu.engines.bytecode.binary.tokens import is_special
from move_emu.move.address import Address

BYTECODE = re.compile(f'"0x{MAGIC.hex()}[^{{}}]*}}'.encode())
"""From a string of bytecode to the end of the JSON object that holds it."""
ECONIA = "0xc0deb00c"


def owners(path):
    text = lzma.decompress(path.read_bytes())
    around = (text[text.rfind(b"{", 0, at.start()) : at.end()] for at in BYTECODE.finditer(text))
    items = (json.loads(each) for each in around if each.count(b"}") == 1)
    return {item["address"] for item in items if "module" in item}


def test_no_recording_or_genesis_holds_it():
    held = {path: owners(path) for top in (recorded.FOLDER, DATA) for path in top.rglob("*.xz")}
    assert any(held.values()), "our own packages' modules should have been seen"
    assert [
        (path.name, owner)
        for path, found in held.items()
        for owner in found
        if owner.startswith(ECONIA) or is_special(Address.parse(owner))
    ] == []
