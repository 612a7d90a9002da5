"""Opening a store's file, after making sure that it is a sound one."""

import os
import sqlite3
import zlib
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from plantassign.errors import InputError
from plantassign.files.in_use import note_input

APPLICATION_ID = int.from_bytes(b"PlAs")
SCHEMA_VERSION = 1

_OPENING_WAIT_S = 5.0
_NETWORK_DRIVES = ("nfs", "cifs", "smb", "afp", "webdav", "fuse", "9p", "lustre", "gpfs", "ceph", "vbox")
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
    note_input(path)
    try:
        _check_place(path)
        _check_header(path)
        with ExitStack() as on_failure:
            # By its path, since SQLite refuses the URL of a file on a Windows share.
            connection = sqlite3.connect(
                path.absolute(), timeout=_OPENING_WAIT_S, isolation_level=None, check_same_thread=False
            )
            on_failure.callback(connection.close)
            if connection.execute("PRAGMA page_count").fetchone()[0]:
                _check_contents(connection, path)
            else:
                connection.executescript(_SCHEMA)
            _choose_journal(connection, path)
            on_failure.pop_all()
    except InputError:
        raise
    except (OSError, ValueError, sqlite3.Error) as error:
        raise refusal(path, error) from None
    return connection


def refusal(path: Path, error: Exception) -> InputError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
        return _damaged(path)
    if code == sqlite3.SQLITE_BUSY:
        return InputError(f"{path}: another program has locked the store. Close its cursor or transaction.")
    reason = getattr(error, "strerror", None) or error
    return InputError(f"{path}: the store cannot be opened: {reason}. Choose another file.")


def _check_place(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a file. Name a file for the store, such as runs.db.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
    if not all(os.access(place, os.W_OK) for place in (path, path.parent) if place.exists()):
        raise InputError(f"{path}: cannot be written. Allow writing to it and its folder, or choose another.")


def _check_header(path: Path) -> None:
    """Read by hand, so that SQLite never touches a file that is somebody else's."""
    with suppress(FileNotFoundError), path.open("rb") as stream:
        header = stream.read(100)
        is_ours = header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:72]) == APPLICATION_ID
        if header and not is_ours:
            raise InputError(f"{path}: is not a plantassign store, or is damaged. Name another file.")


def _check_contents(connection: sqlite3.Connection, path: Path) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > SCHEMA_VERSION:
        raise InputError(
            f"{path}: is a store of version {version}, newer than this release reads ({SCHEMA_VERSION}). "
            "Upgrade plantassign, or name another file."
        )
    if version < 1 or connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise _damaged(path)
    # As bytes, because a damaged row may not be text.
    query = "SELECT checksum, CAST(key || char(10) || outcome || char(10) || answer AS BLOB) FROM answers"
    lists = connection.execute("SELECT json_type(data) FROM simulators").fetchall()
    if {*lists} - {("object",)} or any(
        own != zlib.crc32(row or b"") for own, row in connection.execute(query)
    ):
        raise _damaged(path)


def _choose_journal(connection: sqlite3.Connection, path: Path) -> None:
    """With a write-ahead log no reader can block a writer. It needs shared memory, which a network drive lacks."""
    # Each answer is copied into the main file at once, so that a copy of that file alone is up to date.
    connection.execute("PRAGMA wal_autocheckpoint = 1")
    with suppress(sqlite3.OperationalError):  # a reader is there already, and the mode stays as it is
        connection.execute("PRAGMA busy_timeout = 200")
        connection.execute(f"PRAGMA journal_mode = {'DELETE' if is_on_network(path) else 'WAL'}")
    connection.execute(f"PRAGMA busy_timeout = {_OPENING_WAIT_S * 1000:.0f}")


def is_on_network(path: Path) -> bool:
    place = path.resolve()  # on Windows, this turns a mapped drive into \\server\share
    if place.drive.startswith("\\\\"):
        return True
    drives = [drive for drive in psutil.disk_partitions(all=True) if place.is_relative_to(drive.mountpoint)]
    drives.sort(key=lambda drive: len(drive.mountpoint))
    return bool(drives) and drives[-1].fstype.lower().startswith(_NETWORK_DRIVES)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: the store is damaged. Restore it from a copy, or name another file.")
