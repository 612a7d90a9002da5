"""From the user's options to a `Service`."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from plantassign.errors import InputError
from plantassign.simulation.external.built_in import BuiltIn
from plantassign.simulation.external.choice import NamedSimulator, choose
from plantassign.simulation.external.cluster.connection import check_address
from plantassign.simulation.external.direct import Direct
from plantassign.simulation.external.pool import WorkerPool
from plantassign.simulation.external.processes.watchdog import Watchdog
from plantassign.simulation.external.processes.worker import Caller, Worker
from plantassign.simulation.external.store.answers import Store
from plantassign.simulation.external.store.identity import Identity
from plantassign.simulation.protocol import Service

DEFAULT_TIMEOUT_S = 3600.0


class _Callers(NamedTuple):
    """`patience_s` is how long closing waits for them. A call in our own process cannot be cut short."""

    name: str
    each: Sequence[Caller]
    identity: Callable[[], Identity]
    patience_s: float = 1.0


def open_service(
    simulator: str | object | None,
    command: str | Sequence[str] | None,
    *,
    timeout: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | os.PathLike[str] | None = None,
    seed: int = 0,
) -> Service:
    """With neither `simulator` nor `command`, the shortcut. The caller must `close` the service."""
    if scheduler is not None:
        check_address(scheduler)
    named = choose(simulator, command, seed)
    limit, stop = min(float(timeout or DEFAULT_TIMEOUT_S), 1e9), threading.Event()
    apart = timeout is not None or (workers or 1) > 1 or scheduler is not None
    if named is None and apart:
        raise InputError(
            "a simulator passed as an object runs in this process, so workers, a scheduler and a time-out "
            "cannot apply. Leave them out, or name it as 'module:name'."
        )
    if named and not scheduler:
        named.launch.arguments()  # a missing program is refused before a store is made for it
    with ExitStack() as resources:
        kept = None if store is None else Store(store)
        if kept:
            resources.callback(kept.close)
        if named is None:
            callers = _direct(simulator)
        elif scheduler:
            callers = _on_cluster(named, scheduler, workers, limit, stop, resources)
        elif named.is_built_in and not apart:
            callers = _Callers(named.name, [BuiltIn(named.name, seed)], lambda: named.identity(""))
            limit = math.inf
        else:
            callers = _local(named, workers or 1, limit, stop, resources)
        if kept:
            kept.use(callers.identity(), limit)
        return WorkerPool(callers.name, callers.each, kept, stop, resources.pop_all(), callers.patience_s)


def _direct(target: object) -> _Callers:
    direct = Direct(target)
    return _Callers(direct.name, [direct], lambda: Identity(direct.identity()))


def _local(
    named: NamedSimulator, count: int, timeout: float, stop: threading.Event, resources: ExitStack
) -> _Callers:
    watchdog = Watchdog()
    resources.callback(watchdog.close)
    workers = [Worker(named.launch, timeout, watchdog, stop) for _ in range(count)]
    if named.launch.hosted and not named.is_built_in:
        resources.push(lambda failure, *_: workers[0].close() if failure and not stop.is_set() else None)
        workers[0].start()  # only loading it shows that a plug-in exists, and its identity
    return _Callers(named.name, workers, lambda: named.identity(workers[0].identity), 10.0)


def _on_cluster(
    named: NamedSimulator,
    address: str,
    count: int | None,
    timeout: float,
    stop: threading.Event,
    resources: ExitStack,
) -> _Callers:
    from plantassign.simulation.external.cluster.client import Cluster

    cluster = Cluster(address, named.launch, timeout, stop)
    resources.callback(cluster.disconnect)
    threads, identity = cluster.start()
    return _Callers(named.name, [cluster] * (count or max(threads, 1)), lambda: named.identity(identity))
