"""Serves the preview to this machine alone. No request leads to a file of the folder."""

import os
import re
import secrets
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qs

from kcreport.diagnostics import fault
from kcreport.serve.page import preview_page
from kcreport.serve.preview import Preview, State

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8000

_PORTS_TRIED = 20
_WAIT_SECONDS = 20
# A template of the folder's may hold a script, which must not be able to load or send anything.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "connect-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
)


class Server(ThreadingHTTPServer):
    # On Windows this option would let a second program take over the port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, preview: Preview, port: int) -> None:
        self.preview = preview
        # Tells a page that was opened before a restart that the editions are counted anew.
        self.run = secrets.token_hex(8)
        super().__init__((LOOPBACK, port), _Handler)

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.server_port}/"

    def server_bind(self) -> None:
        # HTTPServer would look up the machine's name, which can take seconds.
        TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    def handle_error(self, request: Any, client_address: Any) -> None:
        # A tab that is closed while it waits is no fault.
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


def listening(preview: Preview, port: int | None) -> Server:
    """Without a port, on the first that is free from the usual one on."""
    for candidate in range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED) if port is None else (port,):
        try:
            return Server(preview, candidate)
        except OSError as error:
            reason = error.strerror
    raise fault(None, f"cannot listen on port {candidate}: {reason}", "choose another with --port")


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 2 * _WAIT_SECONDS

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self._is_for_this_machine():
            self._send(HTTPStatus.FORBIDDEN, "text/plain", f"Open {self.server.url}".encode())
        elif path in ("/", "/report.html"):
            # The first request waits for the first build.
            state = self.server.preview.after(0, _WAIT_SECONDS)
            self._send(HTTPStatus.OK, "text/html", preview_page(state, self._edition(state)))
        elif path == "/edition":
            self._send(HTTPStatus.OK, "text/plain", self._edition(self._awaited(query)).encode())
        else:
            self._send(HTTPStatus.NOT_FOUND, "text/plain", b"Not found")

    def _is_for_this_machine(self) -> bool:
        """A web page can point a name of its own at this address, and would then be allowed to read a Draft A."""
        hosts = self.headers.get_all("Host") or []
        return len(hosts) == 1 and bool(re.fullmatch(r"(?i)(127\.0\.0\.1|localhost)(:\d+)?", hosts[0]))

    def _awaited(self, query: str) -> State:
        seen = re.fullmatch(rf"{self.server.run}-([0-9]{{1,9}})", parse_qs(query).get("seen", [""])[0])
        return self.server.preview.after(int(seen[1]) if seen else 0, _WAIT_SECONDS)

    def _edition(self, state: State) -> str:
        return f"{self.server.run}-{state.edition}"

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Content-Security-Policy", _POLICY)
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.send_header("Referrer-Policy", "no-referrer")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is for the outcome of each build."""
