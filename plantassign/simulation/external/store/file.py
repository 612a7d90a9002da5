"""Opening a store's file, after making sure, without changing a byte of it, that it is a sound one."""

import os
import shutil
import sqlite3
import tempfile
import zlib
from contextlib import closing
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.in_use import note_input

APPLICATION_ID = int.from_bytes(b"PlAs")
SCHEMA_VERSION = 1

_BUSY_S = 30.0
_SCHEMA = f"""
BEGIN IMMEDIATE;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {SCHEMA_VERSION};
CREATE TABLE IF NOT EXISTS simulators (id INTEGER PRIMARY KEY, identity TEXT NOT NULL, data TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS answers (
    key TEXT PRIMARY KEY, design TEXT NOT NULL, outcome TEXT NOT NULL, answer TEXT NOT NULL,
    checksum INTEGER NOT NULL
);
COMMIT;
"""


def checksum(*fields: str) -> int:
    """SQLite checks its own structure, but would not notice a changed digit."""
    return zlib.crc32("\n".join(map(str, fields)).encode())


def connect(path: Path) -> sqlite3.Connection:
    """In the default journal mode, which keeps a store to one file and works on network drives."""
    note_input(path)
    try:
        _check_place(path)
        if path.exists() and path.stat().st_size:
            _check(path)
        connection = sqlite3.connect(
            path.absolute(), timeout=_BUSY_S, isolation_level=None, check_same_thread=False
        )
        if not connection.execute("PRAGMA user_version").fetchone()[0]:
            connection.executescript(_SCHEMA)
    except InputError:
        raise
    except (OSError, ValueError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: the store cannot be opened: {reason}. Choose another file.") from None
    return connection


def _check_place(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a file. Name a file for the store, such as runs.db.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
    if not all(os.access(place, os.W_OK) for place in (path, path.parent) if place.exists()):
        raise InputError(f"{path}: cannot be written. Allow writing to it and its folder, or choose another.")


def _check(path: Path) -> None:
    with path.open("rb") as stream:
        header = stream.read(100)
    if not header.startswith(b"SQLite format 3\0") or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise InputError(f"{path}: is not a plantassign store, or is damaged. Name another file.")
    try:
        if header[18] == 2 or not _check_in_place(path):  # even a reader leaves files beside a WAL database
            _check_copy(path)
    except (sqlite3.Error, ValueError) as error:
        if isinstance(error, InputError) or getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY:
            raise
        raise _damaged(path) from None


def _check_in_place(path: Path) -> bool:
    """False if a killed run left a journal, which only a writer can play back."""
    try:
        with closing(
            sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", timeout=_BUSY_S, uri=True)
        ) as connection:
            _check_contents(connection, path)
    except sqlite3.OperationalError as error:
        if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_READONLY_ROLLBACK:
            return False
        raise
    return True


def _check_copy(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("", "-journal", "-wal"):
            if (source := Path(f"{path.resolve()}{suffix}")).exists():
                shutil.copyfile(source, Path(folder, f"store{suffix}"))
        with closing(sqlite3.connect(Path(folder, "store"))) as connection:
            if connection.execute("PRAGMA page_count").fetchone()[0]:  # else killed while it was being made
                _check_contents(connection, path)


def _check_contents(connection: sqlite3.Connection, path: Path) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > SCHEMA_VERSION:
        raise InputError(
            f"{path}: is a store of version {version}, newer than this release reads ({SCHEMA_VERSION}). "
            "Upgrade plantassign, or name another file."
        )
    if version < 1 or connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise _damaged(path)
    lists = connection.execute("SELECT id, identity, json_type(data) FROM simulators").fetchall()
    rows = connection.execute("SELECT checksum, key, outcome, answer FROM answers")
    if any(row[2] != "object" for row in lists) or any(row[0] != checksum(*row[1:]) for row in rows):
        raise _damaged(path)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: the store is damaged. Restore it from a copy, or name another file.")
