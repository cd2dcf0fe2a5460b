"""Chains that run our packages with their source maps, and ways to vary those."""

import hashlib
import re
import struct

from compiled import PACKAGES, npm_code

from move_emu import Chain
from move_emu.chain.accounts import Account

NAMES = ("counter", "lab", "pool")
ADDRESSES = {name: Account.named(name).address for name in NAMES}


def chain_with(*code):
    """Each is a path, a module's bytes, or the name of one of our packages."""
    paths = [PACKAGES / each if each in NAMES else each for each in code]
    chain = Chain(code=[npm_code(), *paths], addresses=ADDRESSES)
    chain.fund("ace", 10**12)
    return chain


def with_pool(*code):
    """Its account `market` is a pool of 1 GOLD and 4 IRON, and ace has as much of each."""
    chain = chain_with("pool", *code)
    chain.fund("pool", 10**12)
    tokens = [chain.object_address("pool", symbol) for symbol in ("GOLD", "IRON")]
    for symbol, token, amount in zip(("GOLD", "IRON"), tokens, (10**6, 4 * 10**6), strict=True):
        chain.submit("pool", "pool::tokens::create", symbol, False).check()
        for who in ("pool", "ace"):
            chain.submit(who, "pool::tokens::mint", token, amount).check()
    chain.submit("pool", "pool::pool::create", *tokens).check()
    chain.impersonate(*chain.holders("pool::pool::Pool"), "market")
    chain.submit("pool", "pool::pool::add", "market", 10**6, 4 * 10**6).check()
    return chain


def swap(chain, least=0):
    """Ace pays 10,000 subunits of GOLD, which at first buy 39,486 of IRON."""
    return chain.submit("ace", "pool::pool::swap", "market", True, 10_000, least)


def options(*packages):
    """The same, for a command."""
    code = (word for path in (npm_code(), *packages) for word in ("--code", path))
    named = (f"--package={name}={address}" for name, address in ADDRESSES.items())
    return [*code, *named]


def rewrite(package, source, change):
    """Edit a source file without changing its code, and move the maps' ranges as a compile would.

    `change` must turn any start of the file into a start of the new one.
    """
    old = (package / source).read_bytes()
    new = change(old)

    def moved(found):
        ends = (len(change(old[:end])) for end in struct.unpack("<II", found[1]))
        return hashlib.sha256(new).digest() + struct.pack("<II", *ends)

    spans = re.compile(re.escape(hashlib.sha256(old).digest()) + b"(.{8})", re.DOTALL)
    for path in package.rglob("*.mvsm"):
        path.write_bytes(spans.sub(moved, path.read_bytes()))
    (package / source).write_bytes(new)


def supply_inline_source(package, module, folder):
    """Stand in for the framework's file that `module` inlines code from: line N is `line N`."""
    path = package / f"build/{package.name}/source_maps/{module}.mvsm"
    text = "".join(f"line {number}".ljust(39) + "\n" for number in range(1, 999)).encode()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "inline.move").write_bytes(text)
    found = re.compile(b"\xf1\x1c\x04.{29}", re.DOTALL)  # The hash of math64.move.
    path.write_bytes(found.sub(lambda _: hashlib.sha256(text).digest(), path.read_bytes()))
