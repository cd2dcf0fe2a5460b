"""`0x1::code::PackageMetadata`, which a publishing transaction carries beside the modules."""

from collections.abc import Iterable
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.program import FRAMEWORK

REGISTRY = TypeTag("PackageRegistry", (), FRAMEWORK, "code")
"""The resource in which an account lists the metadata of its packages."""
POLICIES = {"arbitrary": 0, "compatible": 1, "immutable": 2}
"""By their names in Move.toml."""


class ModuleMetadata(NamedTuple):
    name: str
    source: bytes = b""
    source_map: bytes = b""
    """Both are gzipped, or else empty."""


class Dependency(NamedTuple):
    address: Address
    package: str


class PackageMetadata(NamedTuple):
    """Without its extensions, which nothing uses."""

    name: str
    policy: int
    modules: tuple[ModuleMetadata, ...]
    dependencies: tuple[Dependency, ...] = ()
    source_digest: str = ""
    manifest: bytes = b""
    """Move.toml, gzipped."""

    def encode(self) -> bytes:
        none = bcs.option(None)
        modules = (_blobs([m.name.encode(), m.source, m.source_map]) + none for m in self.modules)
        needs = (address + bcs.blob(name.encode()) for address, name in self.dependencies)
        head = bcs.blob(self.name.encode()) + bytes([self.policy]) + bcs.u64(0)
        head += _blobs([self.source_digest.encode(), self.manifest])
        return head + bcs.sequence(modules) + bcs.sequence(needs) + none


def _blobs(parts: Iterable[bytes]) -> bytes:
    return b"".join(map(bcs.blob, parts))


def _skip_extension(reader: bcs.Reader) -> None:
    reader.option(lambda inner: (inner.blob(), inner.blob()))


def _module(reader: bcs.Reader) -> ModuleMetadata:
    module = ModuleMetadata(reader.text(), reader.blob(), reader.blob())
    _skip_extension(reader)
    return module


def read(reader: bcs.Reader) -> PackageMetadata:
    name, policy, _upgrades = reader.text(), reader.integer(1), reader.integer(8)
    digest, manifest = reader.text(), reader.blob()
    modules = tuple(_module(reader) for _ in range(reader.length()))
    needs = tuple(Dependency(reader.address(), reader.text()) for _ in range(reader.length()))
    _skip_extension(reader)
    return PackageMetadata(name, policy, modules, needs, digest, manifest)


def decode(data: bytes) -> PackageMetadata:
    reader = bcs.Reader(data)
    metadata = read(reader)
    reader.finish()
    return metadata


def registered(registry: bytes | None) -> list[PackageMetadata]:
    """The packages in an account's `PackageRegistry`."""
    reader = bcs.Reader(registry or b"\0")
    return [read(reader) for _ in range(reader.length())]


def register(registry: bytes | None, package: PackageMetadata) -> bytes:
    reader = bcs.Reader(registry or b"\0")
    return bcs.length(reader.length() + 1) + reader.data[reader.offset :] + package.encode()
