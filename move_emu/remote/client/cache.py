"""The SQLite file that holds what forks and diffs have read, and how far interrupted diffs got.

SQLite does not notice a flipped bit. So each entry has a checksum of its key and its body, and one
that fails it is a miss.
"""

import hashlib
import json
import sqlite3
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from move_emu import caches
from move_emu.remote.log import log

_TABLE = "entries_2"
"""Another format gets another table, so that several releases can share the file."""
_SCHEMA = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS {_TABLE} (key BLOB PRIMARY KEY, body BLOB, checksum BLOB);
"""
_FAILURES = (OSError, sqlite3.Error, UnicodeError, MemoryError)
"""Damage can put any bytes in SQLite's own message, and any length on a value."""

_given_up: set[Path] = set()


class Kept(NamedTuple):
    body: bytes | None
    """None where the node had no such thing."""


def _checksum(key: bytes, body: bytes | None) -> bytes:
    marked = b"\0" if body is None else b"\1" + body
    return hashlib.sha256(hashlib.sha256(key).digest() + marked).digest()


def _is_whole(key: object, body: object, checksum: object) -> bool:
    if isinstance(key, bytes) and isinstance(body, bytes | None):
        return checksum == _checksum(key, body)
    return False


class _File:
    """If it cannot be used, it warns once and from then on holds nothing."""

    def __init__(self) -> None:
        self.path = caches.cache_folder() / "nodes.sqlite"
        self._connection: sqlite3.Connection | None = None
        self._lock = threading.Lock()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            connection = sqlite3.connect(
                self.path, timeout=30, isolation_level=None, check_same_thread=False
            )
            weakref.finalize(self, connection.close)
            connection.text_factory = bytes
            connection.executescript(_SCHEMA)
            self._connection = connection
        except _FAILURES as error:
            self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        self._connection = None
        if self.path in _given_up:
            return
        _given_up.add(self.path)
        log.warning(
            "warning: going on without the cache %s: %s. Delete it, or set %s to another folder.",
            *(self.path, getattr(error, "strerror", error), caches.VARIABLE),
        )

    def run(self, statement: str, *values: object) -> list[Any]:
        try:
            with self._lock:
                if self._connection:
                    return self._connection.execute(statement, values).fetchall()
        except _FAILURES as error:
            self._give_up(error)
        return []


class Cache:
    """Entries by name. As with folders, `cache / name` is a part that has entries of its own."""

    def __init__(self, file: _File | None = None, prefix: str = "") -> None:
        self._file, self._prefix = file or _File(), prefix

    def __truediv__(self, name: object) -> "Cache":
        return Cache(self._file, f"{self._prefix}{name}/")

    def _key(self, name: str) -> bytes:
        return (self._prefix + name).encode()

    @property
    def _bounds(self) -> tuple[bytes, bytes]:
        """No UTF-8 has the byte 0xff, so every key of this part is between these."""
        return self._key(""), self._key("") + b"\xff"

    def get(self, name: str) -> Kept | None:
        key = self._key(name)
        rows = self._file.run(f"SELECT body, checksum FROM {_TABLE} WHERE key = ?", key)
        return next((Kept(body) for body, check in rows if _is_whole(key, body, check)), None)

    def put(self, name: str, body: bytes | None) -> None:
        key = self._key(name)
        self._file.run(f"REPLACE INTO {_TABLE} VALUES (?, ?, ?)", key, body, _checksum(key, body))

    def once(self, name: str, fetch: Callable[[], bytes | None]) -> bytes | None:
        if kept := self.get(name):
            return kept.body
        self.put(name, body := fetch())
        return body

    def get_json(self, name: str) -> Any:
        """None for a miss."""
        kept = self.get(name)
        return json.loads(kept.body) if kept and kept.body else None

    def put_json(self, name: str, data: object) -> None:
        self.put(name, json.dumps(data).encode())

    def entries(self) -> dict[str, bytes | None]:
        rows = self._file.run(f"SELECT * FROM {_TABLE} WHERE key >= ? AND key < ?", *self._bounds)
        whole = ((key.decode(), body) for key, body, check in rows if _is_whole(key, body, check))
        return {
            key[len(self._prefix) :]: body for key, body in whole if key.startswith(self._prefix)
        }

    def remove(self, name: str) -> None:
        self._file.run(f"DELETE FROM {_TABLE} WHERE key = ?", self._key(name))

    def clear(self) -> None:
        self._file.run(f"DELETE FROM {_TABLE} WHERE key >= ? AND key < ?", *self._bounds)
