"""How every package is built, unless a `publish` says otherwise.

They are kept in the environment, so that a sweep's workers have them too.
"""

import contextlib
import os
from collections.abc import Iterable, Iterator

from move_emu.errors import InputError

NAMED_ADDRESSES, DEV, NO_COMPILE = "MOVE_EMU_NAMED_ADDRESSES", "MOVE_EMU_DEV", "MOVE_EMU_NO_COMPILE"


def is_on(variable: str) -> bool:
    return os.environ.get(variable, "").strip().lower() not in ("", "0", "false", "no")


def parse_named(text: str, place: str = "--named-addresses") -> dict[str, str]:
    """`a=0x1,b=ace`, as the Aptos CLI takes it. A value is an address, or an account's name."""
    found = {}
    for pair in filter(str.strip, text.split(",")):
        name, _, value = map(str.strip, pair.partition("="))
        if not name.isidentifier() or not value.replace("_", "").isalnum():
            raise InputError(f"{place} {pair.strip()!r}: write NAME=ADDRESS.")
        found[name] = value
    return found


def named_addresses() -> dict[str, str]:
    return parse_named(os.environ.get(NAMED_ADDRESSES, ""), f"${NAMED_ADDRESSES}")


@contextlib.contextmanager
def given(named: Iterable[str] | None, dev: bool, no_compile: bool) -> Iterator[None]:
    """Put a command's options in force."""
    parse_named(text := ",".join(named or ()))
    wanted = {NAMED_ADDRESSES: text, DEV: "1" if dev else "", NO_COMPILE: "1" if no_compile else ""}
    before = {name: os.environ.get(name) for name, value in wanted.items() if value}
    os.environ.update({name: wanted[name] for name in before})
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None)
            os.environ.update({} if value is None else {name: value})
