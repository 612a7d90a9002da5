"""A small process that ends our workers if we are killed outright, which it learns when its input closes."""

import contextlib
import signal
import subprocess
import sys
import threading

from plantassign.children import python_command, start_apart
from plantassign.simulation.external.processes.family import end_family


class Watchdog:
    """Our end of it. The process starts with the first worker."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def watch(self, mark: str, leader: int = 0) -> None:
        with self._lock:
            if self._closed:
                raise OSError("the run is over")
            self._process = self._process or start_apart(
                python_command(__name__), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            self._tell(f"{mark} {leader}")

    def release(self, mark: str) -> None:
        self._tell(mark)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._tell("")  # a forked copy of us may hold the pipe open
            process, self._process = self._process, None
        if process and process.stdin:
            process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()
            process.wait()

    def _tell(self, line: str) -> None:
        with self._lock, contextlib.suppress(OSError):
            if self._process and self._process.stdin:
                self._process.stdin.write(f"{line}\n".encode())


def main() -> None:
    # A signal sent to every process of a job must not end the one that tidies up.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    leaders: dict[str, int] = {}
    while words := sys.stdin.readline().split():
        if len(words) == 2:
            leaders[words[0]] = int(words[1])
        else:
            leaders.pop(words[0], None)
    for mark, leader in leaders.items():
        end_family(mark, leader)
