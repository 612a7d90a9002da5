"""Starts the server on the loopback address, and leaves nothing behind when it ends."""

import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import uvicorn

from plantassign.errors import InputError
from plantassign.web.app import application
from plantassign.web.examples import starting_points
from plantassign.web.guard import Guard
from plantassign.web.jobs import JobBoard
from plantassign.web.pool import PageWorkers
from plantassign.web.storage import Storage

LOOPBACK = "127.0.0.1"


def serve(files: Mapping[str, str], options: Mapping[str, Any], port: int, open_browser: bool) -> None:
    """`files` are the paths to start with, by role. `options` are arguments of every search."""
    token = secrets.token_urlsafe(24)
    # Without these, the process would end at once and leave the copies of the user's files on the disk.
    for name in {"SIGTERM", "SIGHUP", "SIGBREAK"} & set(dir(signal)):
        signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
    with (
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="plantassign-", ignore_cleanup_errors=True) as folder,
    ):
        storage, port = Storage(Path(folder)), listener.getsockname()[1]
        start = starting_points(storage, files)
        with closing(PageWorkers(storage.folder, options)) as pool:
            app = Guard(application(storage, JobBoard(storage, pool), start, token), port, token)
            address = f"http://{LOOPBACK}:{port}/?token={token}"
            print(address, flush=True)
            print("Open this address in a browser. Ctrl-C ends the page.", file=sys.stderr)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            config = uvicorn.Config(
                app,
                log_level="error",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                timeout_graceful_shutdown=2,
            )
            uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError:
        raise InputError(
            f"--port {port}: is in use, or not allowed. Choose another, or 0 for any free port."
        ) from None
    # Connections inherit this. Without it, each small reply would wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
