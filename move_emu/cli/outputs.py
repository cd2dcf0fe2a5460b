"""Opens a command's output files before its work, so that a bad path costs no time."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from move_emu.errors import InputError
from move_emu.formats import files


@contextlib.contextmanager
def open_outputs(*paths: Path | None, inputs: list[Path | None]) -> Iterator[list[IO[str] | None]]:
    """A file for each path that is given. They appear only if the block ends well."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, paths):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is named twice, and would be overwritten.")
        taken.add(os.path.realpath(path))
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(files.write_atomically(p)) if p else None for p in paths]
