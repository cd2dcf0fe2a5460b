"""The sources and maps that a package was published with, which its account's registry holds."""

import functools
import zlib
from collections.abc import Mapping
from pathlib import Path

from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.sources.files import SourceFile

_MOST_BYTES = 1 << 24
_GZIP = 16 + zlib.MAX_WBITS


def _unzipped(data: bytes) -> bytes:
    """Empty if it is damaged or too large. Nothing checks what a publisher puts there."""
    stream = zlib.decompressobj(_GZIP)
    try:
        whole = stream.decompress(data, _MOST_BYTES)
    except zlib.error:
        return b""
    return whole if stream.eof else b""


class Published:
    """It answers as a `Build` does, for the modules of one package."""

    def __init__(self, folder: Path, zipped: Mapping[str, tuple[bytes, bytes]]) -> None:
        """`zipped` has each module's source and map, by its name."""
        self._folder, self._zipped = folder, zipped

    @functools.cached_property
    def _sources(self) -> dict[str, SourceFile]:
        texts = {name: _unzipped(source) for name, (source, _) in self._zipped.items()}
        return {
            n: SourceFile(self._folder / f"{n}.move", text) for n, text in texts.items() if text
        }

    def source(self, module: Module) -> SourceFile | None:
        return self._sources.get(module.id[1])

    def map(self, module: Module) -> bytes:
        return _unzipped(self._zipped[module.id[1]][1])

    def file(self, hash_: bytes) -> SourceFile | None:
        return next((file for file in self._sources.values() if file.hash == hash_), None)

    def owns(self, file: SourceFile) -> bool:
        return file in self._sources.values()
