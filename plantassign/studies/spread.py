"""Runs a study's searches of the shortcut model on several cores."""

import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from typing import Any

_WAKE_S = 0.2


def spread(
    jobs: Sequence[Callable[[], Any]], workers: int, tick: Callable[[], None]
) -> Iterator[tuple[int, Any]]:
    """Each job's place and result, as they finish. Closing this ends the workers."""
    # Unlike multiprocessing, loky does not run a user's unguarded script again in each worker.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        min(workers, len(jobs)), initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    try:
        running = {pool.submit(job): place for place, job in enumerate(jobs)}
        while running:
            for future in wait(running, _WAKE_S, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            tick()
    finally:
        pool.shutdown(kill_workers=True)
