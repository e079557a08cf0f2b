"""The addresses of the preview. No request leads to a file of the folder."""

import asyncio
import re
import secrets
import time

from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route, Router

from kcreport.serve.page import preview_page
from kcreport.serve.preview import Preview, State

_WAIT_SECONDS = 20
# A template of the folder's may hold a script, which must not be able to load or send anything.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "connect-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
)


def preview_app(preview: Preview) -> Router:
    # Tells a page that was opened before a restart that the editions are counted anew.
    run = secrets.token_hex(8)

    async def after(edition: int) -> State:
        deadline = time.monotonic() + _WAIT_SECONDS
        while preview.state.edition == edition and time.monotonic() < deadline:
            await asyncio.sleep(0.02)
        return preview.state

    async def report(request: Request) -> Response:
        # The first request waits for the first build.
        state = await after(0)
        return HTMLResponse(preview_page(state, f"{run}-{state.edition}"), headers={"Content-Security-Policy": _POLICY})

    async def next_edition(request: Request) -> Response:
        seen = re.fullmatch(rf"{run}-([0-9]{{1,9}})", request.query_params.get("seen", ""))
        state = await after(int(seen[1]) if seen else 0)
        return PlainTextResponse(f"{run}-{state.edition}")

    routes = [Route("/", report), Route("/report.html", report), Route("/edition", next_edition)]
    return Router(routes, redirect_slashes=False, default=PlainTextResponse("Not found", 404))
