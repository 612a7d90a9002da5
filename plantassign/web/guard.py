"""Lets in only the page itself: our own Host and Origin, and the token."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # Vega compiles its expressions, as in a report. They never hold a user's text.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self' 'unsafe-eval'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The page has the token in its query, and all that it loads has it as the first part of the path.

    A cookie would not do, because a browser also sends it to every other port of this machine.
    """

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        ports = [f":{port}", *[""] * (port == 80)]
        self._hosts = {name + ending for name in ("127.0.0.1", "localhost") for ending in ports}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(Request(scope))
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> str | None:
        host, path = request.headers.get("host"), request.scope["path"]
        # Another site can make its own name lead to this machine, but it cannot hide that name.
        if host not in self._hosts:
            return "This server answers only at the address that plantassign serve printed."
        if request.headers.get("origin") not in (None, f"http://{host}"):
            return "This server answers only its own page."
        token = request.query_params.get("token", "") if path == "/" else path[1:].partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return "Open the whole address that plantassign serve printed, with its token."
        return None
