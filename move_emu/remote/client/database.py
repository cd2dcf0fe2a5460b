"""The SQLite file that holds what forks and diffs have read, and how far interrupted diffs got."""

import logging
import sqlite3
import threading
import weakref
from pathlib import Path
from typing import Any

from move_emu import caches
from move_emu.formats import files

FORMAT = 1

_SCHEMA = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS forks (
        id INTEGER PRIMARY KEY AUTOINCREMENT, node TEXT, chain INTEGER, version TEXT, proof TEXT,
        UNIQUE (node, version)
    );
    CREATE TABLE IF NOT EXISTS answers (
        fork INTEGER, query TEXT, body BLOB, PRIMARY KEY (fork, query)
    );
    CREATE TABLE IF NOT EXISTS reads (
        witness TEXT, version TEXT, query TEXT, body BLOB, PRIMARY KEY (witness, version, query)
    );
    CREATE TABLE IF NOT EXISTS batches (
        diff TEXT, digest TEXT, verdicts TEXT, PRIMARY KEY (diff, digest)
    );
    CREATE TABLE IF NOT EXISTS histories (
        node TEXT PRIMARY KEY, name TEXT, chain INTEGER, version TEXT, witness TEXT
    );
    CREATE TABLE IF NOT EXISTS fork_histories (fork INTEGER PRIMARY KEY, history TEXT);
    CREATE TABLE IF NOT EXISTS modules (
        history TEXT, stamp TEXT, module TEXT, digest TEXT, deposit TEXT,
        PRIMARY KEY (history, stamp, module)
    );
    CREATE TABLE IF NOT EXISTS bytecode (digest TEXT PRIMARY KEY, body BLOB);
    PRAGMA user_version = {FORMAT};
"""

log = logging.getLogger("move_emu")
_given_up: set[Path] = set()


class Database:
    """If the file cannot be used, it warns once and from then on holds nothing."""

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
            (found,) = connection.execute("PRAGMA user_version").fetchone()
            files.check_format(found or FORMAT, FORMAT, str(self.path))
            connection.executescript(_SCHEMA)
            self._connection = connection
        except (OSError, sqlite3.Error) as error:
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
        except sqlite3.Error as error:
            self._give_up(error)
        return []
