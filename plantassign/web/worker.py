"""The child process: takes jobs from standard input, and writes their progress and answers to standard output."""

import json
import os
import queue
import threading
import traceback
import warnings
from pathlib import Path
from typing import IO, Any

import plantassign
from plantassign.errors import InputError
from plantassign.report.view import result_view
from plantassign.web import answers, downloads
from plantassign.web.context import Context
from plantassign.web.messages import PollRequest
from plantassign.web.pool import end_descendants
from plantassign.web.progress import Reporter
from plantassign.web.storage import Storage

_HANDLERS = answers.HANDLERS | downloads.HANDLERS
_FAILED = "plantassign met a fault of its own. The terminal has the details; the page goes on working."


def main(folder: str, options: str) -> None:
    requests, replies = _own_streams()
    storage = Storage(Path(folder))
    waiting: queue.SimpleQueue[tuple[str, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()

    def send(message: dict[str, Any]) -> None:
        print(json.dumps(message), file=replies, flush=True)

    _warm_up(storage.folder / "examples")
    send({})
    while True:
        line, stop = waiting.get()
        asked = PollRequest.model_validate_json(line)
        with warnings.catch_warnings(
            record=True, action="always", category=plantassign.InputWarning
        ) as caught:
            context = Context(asked, storage, json.loads(options), Reporter(send, stop), caught)
            send({"answer": context.without_folder(_answer(context))})


def _own_streams() -> tuple[IO[str], IO[str]]:
    """Keeps the pipes to ourselves, since a solver or a user's simulator may print or read."""
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _listen(requests: IO[str], waiting: "queue.SimpleQueue[tuple[str, threading.Event]]") -> None:
    stop = threading.Event()
    for line in requests:
        if line.strip() == "stop":
            stop.set()
        else:
            waiting.put((line, stop := threading.Event()))
    # The input ends when the server does, however that came about.
    end_descendants(os.getpid())
    os._exit(0)


def _warm_up(examples: Path) -> None:
    """The first search pays for the late imports, so it should not be the user's."""
    result_view(
        plantassign.assign(examples / "recipes/intermediate.yaml", examples / "plants/pilot-hall.yaml")
    )


def _answer(context: Context) -> dict[str, Any]:
    try:
        return _HANDLERS[context.job.kind](context)
    except InputError as error:
        return {"faults": error.faults}
    except KeyboardInterrupt:
        return {"faults": ["The search was stopped before it had an answer."]}
    except Exception:
        traceback.print_exc()
        return {"faults": [_FAILED]}
