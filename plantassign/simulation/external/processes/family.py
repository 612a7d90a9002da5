"""Finding a process and all that it ever started, and ending them all.

Three nets overlap: the tree of children, the process group, and a mark in the environment. Only the mark
catches an orphan that has left the group, or any orphan on Windows.
"""

import contextlib
import os
import shutil
import signal
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import psutil

from plantassign.files.temporary import plain_temp_root

_PATIENCE_S = 3.0


def new_mark() -> str:
    return f"PLANTASSIGN_WORKER_{os.urandom(8).hex().upper()}"


def temp_folder(mark: str) -> Path:
    """Where the family may keep temporary files. It is removed when they end, however that comes about."""
    return plain_temp_root() / f"plantassign-{mark.rpartition('_')[2].lower()}"


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def end_family(mark: str, leader: int | None, known: Iterable[psutil.Process] = ()) -> None:
    """Returns once they are dead. It looks again after each round, since the dying may still start others."""
    members = {*known, *_marked(mark)}
    if leader and sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)
    deadline = time.monotonic() + _PATIENCE_S
    while (living := [member for member in members if _is_alive(member)]) and time.monotonic() < deadline:
        for member in living:
            with contextlib.suppress(psutil.Error):
                member.kill()
        time.sleep(0.005)
        members = {*living, *_marked(mark)}
    shutil.rmtree(temp_folder(mark), ignore_errors=True)


def _marked(mark: str) -> list[psutil.Process]:
    found: list[psutil.Process] = []
    born = psutil.Process().create_time()
    for pid in psutil.pids():
        with contextlib.suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            if process.create_time() >= born and mark in process.environ():
                found += [process, *descendants(pid)]
    return found


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
