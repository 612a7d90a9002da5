"""Child processes that have done their imports, each running one job at a time.

A thread would not do: it cannot be ended, and it would share Python's warnings and its lock with the other tabs.
"""

import json
import queue
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from plantassign.children import python_command, start_apart

MAX_WORKERS = 6
_KEPT_IDLE = 2


def end_descendants(pid: int) -> None:
    """Helpers of a search, and simulators."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


class PageWorker:
    """Speaks lines of JSON with `plantassign.web.worker`."""

    def __init__(self, folder: Path, options: Mapping[str, Any]) -> None:
        command = python_command("plantassign.web.worker", str(folder), json.dumps(options))
        self._process = start_apart(command, -1, stdout=subprocess.PIPE)
        self._messages: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self.ready_at = 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def is_ready(self) -> bool:
        return bool(self.ready_at)

    def send(self, line: str) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # it has ended, which `is_alive` will tell
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()

    def receive(self, timeout: float) -> dict[str, Any]:
        try:
            return self._messages.get(timeout=timeout)
        except queue.Empty:
            return {}

    def end(self) -> None:
        assert self._process.stdin
        if self.is_alive:
            end_descendants(self._process.pid)
            self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines, suppress(ValueError):  # one that is ended may leave half a line
            for line in lines:
                self.ready_at = self.ready_at or time.monotonic()
                self._messages.put(json.loads(line))


class PageWorkers:
    def __init__(self, folder: Path, options: Mapping[str, Any]) -> None:
        self._folder, self._options = folder, options
        self._places, self._lock = threading.Semaphore(MAX_WORKERS), threading.Lock()
        self._busy: set[PageWorker] = set()
        self._idle = [self._start()]
        self._is_closed = False

    @contextmanager
    def worker(self) -> Iterator[PageWorker]:
        with self._places:
            with self._lock:
                self._idle = [worker for worker in self._idle if worker.is_alive]
                worker = self._idle.pop() if self._idle else self._start()
                self._busy.add(worker)
            try:
                yield worker
            finally:
                self._take_back(worker)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in (*self._idle, *self._busy):
                worker.end()

    def _start(self) -> PageWorker:
        return PageWorker(self._folder, self._options)

    def _take_back(self, worker: PageWorker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if worker.is_alive and len(self._idle) < _KEPT_IDLE and not self._is_closed:
                self._idle.append(worker)
                return
            worker.end()
            if not (self._idle or self._is_closed):
                self._idle.append(self._start())
