"""The charting library's JavaScript, for pages that need no network.

Bundling it takes about two seconds and holds Python's lock. So it is done once, in another process, while the
search runs, and is then kept in the user's cache folder.
"""

import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache

from platformdirs import user_cache_path

from plantassign.children import python_command
from plantassign.errors import InputError
from plantassign.files.atomic import write_atomically
from plantassign.report.parts.chart import renderer


@cache
def library() -> "Future[str]":
    return ThreadPoolExecutor(1).submit(_load, renderer().__version__)


def _load(version: str) -> str:
    path = user_cache_path("plantassign") / f"vega-{version}.js"
    with suppress(OSError, ValueError):
        return path.read_text(encoding="utf-8")
    made = subprocess.run(python_command(__name__), capture_output=True, check=False)
    script = made.stdout.decode() if made.returncode == 0 else str(renderer().javascript_bundle())
    with suppress(OSError, InputError):  # without a cache it is only slower
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, script.encode())
    return script


def main() -> None:
    sys.stdout.buffer.write(renderer().javascript_bundle().encode())
