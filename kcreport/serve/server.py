"""The web server of `serve` and of the workbench. It answers to this machine alone."""

import re
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kcreport.diagnostics import fault

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8000

_PORTS_TRIED = 20
# For every response that does not set its own.
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class LocalServer:
    """It holds its port from the start, so a browser may connect as soon as the address is printed."""

    def __init__(self, port: int | None) -> None:
        self._socket = _listening(port)
        self.address: tuple[str, int] = self._socket.getsockname()
        self.url = f"http://{LOOPBACK}:{self.address[1]}/"

    @contextmanager
    def serving(self, app: ASGIApp) -> Iterator[None]:
        """Answers requests in a thread of its own. The terminal is left to the caller."""
        config = uvicorn.Config(
            _ForThisMachine(app, self.url),
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="critical",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=0,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([self._socket],), daemon=True)
        thread.start()
        try:
            yield
        finally:
            server.should_exit = True
            thread.join(5)
            self._socket.close()


def _listening(port: int | None) -> socket.socket:
    """Without a port, on the first that is free from the usual one on."""
    for candidate in range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED) if port is None else (port,):
        listener = socket.socket()
        try:
            if sys.platform == "win32":
                # Otherwise a second program could take over the port.
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            listener.bind((LOOPBACK, candidate))
            listener.listen()
        except OSError as error:
            listener.close()
            reason = error.strerror
        else:
            return listener
    raise fault(None, f"cannot listen on port {candidate}: {reason}", "choose another with --port")


class _ForThisMachine:
    """A web page can point a name of its own at this address, and would then be allowed to read a Draft A."""

    def __init__(self, app: ASGIApp, url: str) -> None:
        self._app, self._url = app, url

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        hosts = Headers(scope=scope).getlist("host")
        is_local = len(hosts) == 1 and re.fullmatch(r"(?i)(127\.0\.0\.1|localhost)(:\d+)?", hosts[0])
        app = self._app if is_local else PlainTextResponse(f"Open {self._url}", 403)
        await app(scope, receive, send_with_headers)
