"""The jobs that are running. A tab polls for its job until there is an answer, so a reload finds it again."""

import json
import threading
import time
from dataclasses import dataclass, field
from typing import Any

from plantassign.web.messages import PollRequest
from plantassign.web.pool import PageWorker, PageWorkers
from plantassign.web.storage import Storage

_POLL_S = 0.2  # also the longest that a newer edit waits before it can cancel a search
_ABANDONED_S = 15.0  # with no poll for so long, the tab has been closed
# How long a search may take to end by itself. After that its process is ended, which costs the next job a new one.
_GRACE_S = {"cancel": 1.0, "stop": 10.0}
_ENDED = "The search ended without an answer. Search again; if it does the same, the terminal says why."


@dataclass
class _Running:
    asked: PollRequest
    action: str = "run"
    polled: float = field(default_factory=time.monotonic)
    progress: dict[str, Any] | None = None
    preview: tuple[int, dict[str, Any] | None] = (0, None)  # the latest, and how many there have been
    done: threading.Event = field(default_factory=threading.Event)

    def wish(self) -> str:
        return "cancel" if time.monotonic() - self.polled > _ABANDONED_S else self.action


class JobBoard:
    def __init__(self, storage: Storage, pool: PageWorkers) -> None:
        self._storage, self._pool = storage, pool
        self._running: dict[str, _Running] = {}
        self._lock = threading.Lock()

    def poll(self, asked: PollRequest) -> bytes:
        """JSON with the `answer`, or with the `progress` while the job is `running`. A cancelled job has neither."""
        key = asked.job.id
        answer = self._storage.answer(key, ".json")
        with self._lock:
            running = self._running.get(key)
            if not running and not answer.exists() and asked.action != "cancel":
                running = self._running[key] = _Running(asked)
                threading.Thread(target=self._run, args=(key, running), daemon=True).start()
        if running:
            running.polled = time.monotonic()
            running.action = running.action if asked.action == "run" else asked.action
            if not running.done.wait(_POLL_S):
                count, view = running.preview
                news = {"previews": count, "preview": view} if count != asked.previews else {}
                return json.dumps({"running": True, "progress": running.progress} | news).encode()
        return b'{"answer": %s}' % answer.read_bytes() if answer.exists() else b"{}"

    def _run(self, key: str, running: _Running) -> None:
        try:
            with self._pool.worker() as worker:
                answer = self._follow(worker, running) if running.wish() != "cancel" else None
            if running.wish() != "cancel":
                kept = (answer or {"faults": [_ENDED]}) | {"id": key}
                self._storage.keep(key, ".json", json.dumps(kept).encode())
        finally:
            with self._lock:
                del self._running[key]
            running.done.set()

    def _follow(self, worker: PageWorker, running: _Running) -> dict[str, Any] | None:
        worker.send(running.asked.model_dump_json())
        stopped: float | None = None
        while worker.is_alive:
            message = worker.receive(0.05)
            if "answer" in message:
                return dict(message["answer"])
            running.progress = message.get("progress", running.progress)
            if "preview" in message:
                running.preview = running.preview[0] + 1, message["preview"]
            if (wish := running.wish()) == "run":
                continue
            running.action = wish  # so that a late poll cannot pass off a cancelled search as an answer
            if stopped is None:
                stopped = time.monotonic()
                worker.send("stop")
            elif worker.is_ready and time.monotonic() - max(stopped, worker.ready_at) > _GRACE_S[wish]:
                worker.end()
        return None
