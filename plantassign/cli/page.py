"""The command `serve`."""

from argparse import Namespace
from importlib.util import find_spec

from plantassign.cli import status
from plantassign.cli.output import FILES, SEARCH, SIMULATOR, given
from plantassign.errors import InputError


def serve(args: Namespace) -> int:
    if not all(map(find_spec, ("starlette", "uvicorn", "vl_convert"))):
        raise InputError('the page needs the extra web. Install it with pip install ".[web]" in the clone.')
    files = given(args, f"recipe plant {FILES}")
    if files and not args.plant:
        raise InputError(
            "serve takes both a recipe and a plant, or no files. Give both, or drop them on the page."
        )
    if not 0 <= args.port <= 65535:
        raise InputError(f"--port is {args.port}. Give a number from 0 to 65535.")
    from plantassign.web.server import serve as run

    try:
        run(files, given(args, f"{SEARCH} {SIMULATOR}"), args.port, not args.no_browser)
    except KeyboardInterrupt:
        return status.INTERRUPTED
    return status.RESULT
