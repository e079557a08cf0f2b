"""Lets only the pilot's own browser tab through to the workbench.

The token is the first part of every path. A cookie would not do: a browser sends it to every port of this machine.
"""

import secrets

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from kcreport import limits

PREVIEWS = "/preview/"

_NO_TOKEN = "This address is incomplete or out of date. Open the whole address that `kcreport open` has printed."


class RequestGuard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}", *(("127.0.0.1", "localhost") if port == 80 else ()))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (self._refusal(scope) or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers, only_reads = Headers(scope=scope), scope["method"] in ("GET", "HEAD")
        host, origins = headers.get("host", "").lower(), headers.getlist("origin")
        if host not in self._hosts:
            return PlainTextResponse("This request is for another host.", 403)
        if origins != [f"http://{host}"] and (origins or not only_reads):
            return PlainTextResponse("This request does not come from a page of the workbench.", 403)
        # A preview has a key of its own, so that a report never sees the token.
        if only_reads and scope["path"].startswith(PREVIEWS):
            return None
        given = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token.encode()):
            return PlainTextResponse(_NO_TOKEN, 403)
        if only_reads:
            return None
        if "transfer-encoding" in headers or not headers.get("content-length", "").isdecimal():
            return PlainTextResponse("The request does not state its length.", 411)
        if int(headers["content-length"]) > limits.FOLDER_BYTES.most:
            return PlainTextResponse(f"These files hold more than the limit of {limits.FOLDER_BYTES}.", 413)
        return None
