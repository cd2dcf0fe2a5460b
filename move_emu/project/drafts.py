"""What can be told of a package before it is compiled."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from move_emu.move import outline
from move_emu.move.address import Address
from move_emu.project.flags import Flags
from move_emu.project.folders import read_bytes
from move_emu.project.manifests import Manifest, has_manifest
from move_emu.project.package import CompiledPackage

_MARK, _MENTION = re.compile(rb"#\[[^\]]*\]"), re.compile(rb"@\s*([A-Za-z_]\w*)")
_HOME = re.compile(rb"((?:#\[[^\]]*\]\s*)*)\b(?:module\s+(\w+)\s*::|address\s+(\w+)\s*\{)")


class Draft(NamedTuple):
    name: str
    own_names: Sequence[str]
    """The named addresses that its modules are declared under."""
    addresses: Mapping[str, Address]
    packages: Sequence[str]
    """Its own name, and those of all that it depends on."""


def own_names(package: Manifest) -> list[str]:
    found: dict[str, None] = {}
    for path in package.sources():
        for marks, *homes in _HOME.findall(outline.bare(read_bytes(path))):
            name = b"".join(homes).decode()
            if name.isidentifier() and not re.search(rb"test_only|verify_only", marks):
                found[name] = None
    return list(found)


def mentioned(package: Manifest, dev: bool) -> set[str]:
    """Each `@name` in its code. None until all its dependencies, which declare some, are here."""
    needed = (used for each in package.graph(dev) for used in each.dependencies(dev))
    if not all(has_manifest(used.folder) for used in needed):
        return set()
    texts = (_MARK.sub(b"", outline.bare(read_bytes(path))) for path in package.sources())
    return {name.decode() for text in texts for name in _MENTION.findall(text)}


def declared(package: Manifest, dev: bool) -> dict[str, Address | None]:
    """The named addresses of all its manifests. None for one that none of them assigns."""
    tables = [each.addresses() for each in package.graph(dev)]
    found: dict[str, Address | None] = {}
    for table in (*tables, package.addresses("dev-addresses") if dev else {}):
        found |= {name: address or found.get(name) for name, address in table.items()}
    return found


def of_sources(package: Manifest, flags: Flags) -> Draft:
    fixed = {name: at for name, at in declared(package, flags.dev).items() if at}
    packages = [each.name for each in package.graph(flags.dev)]
    return Draft(package.name, own_names(package), {**fixed, **flags.named_addresses}, packages)


def of_build(package: CompiledPackage) -> Draft:
    homes = {module.id[0] for module in package.modules}
    own = [name for name, address in package.addresses.items() if address in homes][:1]
    return Draft(package.name, own, package.addresses, [package.name, *package.dependencies])
