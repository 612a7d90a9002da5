"""The routes: the page and its files, uploads, and jobs."""

import mimetypes
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from plantassign.errors import InputError
from plantassign.files.limits import MAX_BYTES
from plantassign.web.jobs import JobBoard
from plantassign.web.messages import PollRequest
from plantassign.web.storage import Storage, too_large

_STATIC = Path(__file__).with_name("static")


def application(storage: Storage, jobs: JobBoard, start: Mapping[str, Any], token: str) -> Starlette:
    # The Windows registry may call scripts plain text, and a browser then refuses to run them.
    mimetypes.add_type("text/javascript", ".js")
    page = (_STATIC / "index.html").read_text(encoding="utf-8").replace("{token}", token)

    async def upload(request: Request) -> Response:
        name = request.query_params.get("name", "")
        return JSONResponse(storage.add(name, await _body(request, name)))

    async def poll(request: Request) -> Response:
        asked = PollRequest.model_validate_json(await _body(request, "The request"))
        return Response(await run_in_threadpool(jobs.poll, asked), media_type="application/json")

    routes = [
        Route("/start", lambda _: JSONResponse(start)),
        Route("/files", upload, methods=["POST"]),
        Route("/jobs", poll, methods=["POST"]),
        Route("/vega.js", _chart_library),
        Mount("/", StaticFiles(directory=_STATIC)),
    ]
    return Starlette(
        routes=[Route("/", lambda _: HTMLResponse(page)), Mount(f"/{token}", routes=routes)],
        exception_handlers=dict.fromkeys((InputError, ValidationError, ClientDisconnect), _refused),
    )


def _chart_library(_: Request) -> Response:
    from plantassign.report.view import chart_library

    return Response(chart_library(), media_type="text/javascript")


async def _body(request: Request, name: str) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BYTES:
            raise too_large(name)
    return bytes(body)


def _refused(_: Request, error: Exception) -> Response:
    faults = (
        error.faults if isinstance(error, InputError) else ["The page sent a request that is not allowed."]
    )
    return JSONResponse({"faults": faults}, 400)
