"""The state file: JSON lines that hold a header, a snapshot, and then each change since."""

import contextlib
import io
import json
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.ome.errors import StorageError
from move_emu.ome.wire import Json

FORMAT = 1
KIND = "move-emu ome state"
MIN_CHANGES = 10_000
"""A new snapshot is taken once the changes outnumber both this and the old snapshot's lines."""

_END_OF_SNAPSHOT = {"op": "end_of_snapshot"}


def _line(record: Json) -> str:
    return json.dumps(record, separators=(",", ":")) + "\n"


def _lock(file: io.FileIO) -> None:
    """Hold `file` until it is closed or the process dies. Raises OSError if another does."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _sync_folder(folder: Path) -> None:
    """Make a rename in `folder` durable, on the systems that can."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Journal:
    """Sole use of the file at `path`. `snapshot` gives records that rebuild the present state."""

    def __init__(self, path: files.StrPath, snapshot: Callable[[], Iterable[Json]]) -> None:
        self._name = path
        self._path = Path(os.path.realpath(path))
        self._snapshot = snapshot
        self._file: io.FileIO | None = None
        self._room = 0
        if self._path.suffix == ".xz":
            raise InputError(f"{path}: a state file is appended to, so it cannot be an xz file.")
        try:
            if self._path.exists() and not self._path.is_file():
                raise InputError(f"{path}: the state must be a regular file.")
            # The state file is replaced by each snapshot, so it cannot carry the lock itself.
            self._guard = io.FileIO(f"{self._path}.lock", "a")
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}.") from None
        try:
            _lock(self._guard)
        except OSError:
            self._guard.close()
            raise InputError(f"{path}: another engine is using this state file.") from None

    def replay(self, apply: Callable[[Json], None]) -> None:
        """Pass each saved record to `apply`. A file that is missing or empty has none."""
        if not self._path.exists():
            return
        started = whole = False
        for number, text in files.read_lines(self._name):
            if not text.strip():
                continue
            place = f"{self._name}:{number}"
            try:
                record = files.parse_json(text, self._name, number)
            except InputError:
                if whole and not text.endswith("\n"):
                    break  # A kill cut this change short, so nobody was told that it was made.
                if started:
                    raise
                record = None
            if not started:
                if not isinstance(record, dict) or record.get("kind") != KIND:
                    raise InputError(f"{place}: not a state file of `move-emu ome`.")
                files.check_format(record.get("format"), FORMAT, place)
                started = True
            elif record == _END_OF_SNAPSHOT:
                whole = True
            else:
                try:
                    apply(record)
                except InputError as error:
                    raise InputError(f"{place}: {error}") from None
        if started and not whole:
            raise InputError(f"{self._name}: the file is truncated: its snapshot has no end.")

    def compact(self) -> None:
        """Replace the file with a snapshot."""
        self._close_file()
        lines = 0
        try:
            with files.write_atomically(self._name) as out:
                out.write(_line({"format": FORMAT, "kind": KIND}))
                for record in self._snapshot():
                    out.write(_line(record))
                    lines += 1
                out.write(_line(_END_OF_SNAPSHOT))
            _sync_folder(self._path.parent)
            self._file = io.FileIO(self._path, "a")
        except InputError as error:
            raise StorageError(str(error)) from None
        except OSError as error:
            raise StorageError(f"{self._name}: cannot write it: {error.strerror}.") from None
        self._room = max(lines, MIN_CHANGES)

    def append(self, record: Json) -> None:
        """Put on disk a change that is about to be made."""
        if self._guard.closed:
            raise StorageError(f"{self._name}: the state file is closed.")
        if self._file is None or self._room <= 0:
            self.compact()
        assert self._file is not None
        size = self._file.tell()
        data = _line(record).encode()
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(size)
            # The file's tail is in doubt now, so the next change starts from a new snapshot.
            self._close_file()
            raise StorageError(f"{self._name}: cannot write it: {error.strerror}.") from None
        self._room -= 1

    def close(self) -> None:
        self._close_file()
        self._guard.close()

    def _close_file(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            with contextlib.suppress(OSError):
                file.close()
