"""Simulator calls made on a Dask cluster."""

import os
import threading
from functools import partial

from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.cluster import remote
from plantassign.simulation.external.cluster.connection import Connection
from plantassign.simulation.external.processes.launch import Launch
from plantassign.simulation.external.replies import Answer
from plantassign.simulation.request import request_for


class Cluster:
    """One caller, shared by all the threads of a pool."""

    def __init__(self, address: str, launch: Launch, timeout: float, stop: threading.Event) -> None:
        self._job, self._timeout = (os.urandom(8).hex(), launch, timeout), timeout
        self._connection = Connection(address, stop)

    def start(self) -> tuple[int, str]:
        """The cluster's threads, and a plug-in's identity."""
        return self._connection.first_call(partial(remote.start, *self._job), self._timeout)

    def call(self, flowsheet: Flowsheet) -> Answer:
        return self._connection.call(partial(remote.ask, *self._job, request_for(flowsheet)), self._timeout)

    def close(self) -> None:
        """The threads share the connection, which `disconnect` ends."""

    def disconnect(self) -> None:
        self._connection.tell_all(remote.end, self._job[0])
        self._connection.close()
