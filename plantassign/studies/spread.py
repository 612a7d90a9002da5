"""Runs a study's searches of the shortcut model on several cores."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from plantassign.children import python_command, start_apart

_WAKE_S = 0.2


def spread(
    jobs: Sequence[Callable[[], Any]], workers: int, tick: Callable[[], None]
) -> Iterator[tuple[int, Any]]:
    """Each job's place and result, as they finish. Jobs are pickled. Closing this ends the workers."""
    waiting: SimpleQueue[int] = SimpleQueue()
    finished: SimpleQueue[tuple[int, bool, Any]] = SimpleQueue()
    for place in range(len(jobs)):
        waiting.put(place)

    def feed(child: "subprocess.Popen[bytes]") -> None:
        assert child.stdin and child.stdout
        with suppress(Empty, OSError), child:
            while True:
                place = waiting.get_nowait()
                try:
                    pickle.dump(jobs[place], child.stdin)
                    child.stdin.flush()
                    finished.put((place, True, pickle.load(child.stdout)))
                except Exception:
                    # The job failed or its process died. Done again in ours, it succeeds or shows its own error.
                    finished.put((place, False, None))
                    child.kill()

    children = []
    try:
        for _ in range(min(workers, len(jobs))):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            children.append(start_apart(python_command(__name__), bufsize=-1, **pipes))
            Thread(target=feed, args=(children[-1],), daemon=True).start()
        for _ in jobs:
            place, succeeded, result = next_finished(finished, tick)
            yield place, result if succeeded else jobs[place]()
    finally:
        for child in children:
            child.kill()
            child.wait()


def next_finished(finished: SimpleQueue[Any], tick: Callable[[], None]) -> Any:
    while True:
        tick()
        with suppress(Empty):
            return finished.get(timeout=_WAKE_S)


def main() -> None:
    """The worker's side. It ends as soon as its input closes, so it cannot outlive the run."""
    jobs: SimpleQueue[Callable[[], Any]] = SimpleQueue()
    results, sys.stdout = sys.stdout.buffer, sys.stderr

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    Thread(target=listen, daemon=True).start()
    try:
        while True:
            pickle.dump(jobs.get()(), results)
            results.flush()
    finally:
        os._exit(1)
