"""Checks a command's output files before its work, so that a bad path costs no time or data."""

import contextlib
import errno
import os
import stat
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from move_emu.cli import streams
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.recordings.reading import Recording

Inputs = Iterable[files.StrPath | None]
"""Files and folders. A name that is neither, such as a schedule's, is passed over."""


def _identity(path: files.StrPath) -> object:
    """Equal for every spelling of a file, and for links to it. None for a device or a pipe."""
    real = Path(os.path.realpath(path))
    try:
        found = Path(path).stat()
    except (OSError, ValueError):
        return real
    is_stored = stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode)
    return (found.st_dev, found.st_ino) if is_stored else None


def _is_state(path: Path) -> bool:
    """Whether it holds a state alone. A recording also has steps, which saving would lose."""
    try:
        with Recording(path) as recording:
            return next(iter(recording), None) is None
    except InputError:
        return False


def _check_writable(path: Path) -> None:
    try:
        with contextlib.suppress(FileNotFoundError):
            mode = path.stat().st_mode
            if stat.S_ISDIR(mode):
                raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
            if not stat.S_ISREG(mode):
                return
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}.") from None


def check_outputs(*paths: Path | None, inputs: Inputs, state: Path | None = None) -> None:
    """Refuse an output that is an input, a file in an input folder, another output, or unwritable.

    `state` is an input that the command saves again, which it may if the file is only a state.
    """
    parts = (part for path in inputs if path for part in files.package_parts(Path(path)))
    read = {_identity(path): path for path in parts}
    written: dict[object, Path] = {}
    for path in filter(None, paths):
        _check_writable(path)
        streams.finish_without_stdout()
        if (identity := _identity(path)) is None:
            continue
        if identity in written:
            raise InputError(f"{_both(path, written[identity])} named for two outputs.")
        written[identity] = path
        if not path.exists():
            continue
        if state and identity == _identity(state) and not _is_state(state):
            read[identity] = state
        for place in (identity, *map(_identity, Path(os.path.realpath(path)).parents)):
            if place in read:
                named = "" if str(path) == str(read[place]) else f" ({read[place]})"
                raise InputError(
                    f"{path} would be overwritten, and no command may overwrite its input{named}."
                )


def _both(path: Path, other: Path) -> str:
    return f"{path} is" if path == other else f"{other} and {path} are one file,"


@contextlib.contextmanager
def open_outputs(*paths: Path | None, inputs: Inputs) -> Iterator[list[IO[str] | None]]:
    """A checked file for each path that is given. They appear only if the block ends well."""
    check_outputs(*paths, inputs=inputs)
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(files.write_atomically(p)) if p else None for p in paths]
