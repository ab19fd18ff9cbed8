"""A server for one of the pages in `static`, which answers that page alone, on this computer alone."""

import json
import re
import sys
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from threading import Lock
from typing import Any

from zoo.errors import UserError

STATIC = Path(__file__).with_name("static")
MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
FILES = {f"/{path.name}": path for path in STATIC.iterdir() if path.suffix in MEDIA_TYPES}
INCLUDE = re.compile(r"<!-- include (\S+) -->")
OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")  # any port, since an SSH tunnel may change it
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

Answer = dict[str, Any] | bytes


class LoopbackServer(ThreadingTCPServer):
    """Not an `HTTPServer`, which looks its own name up in DNS. Port 0 takes any free one."""

    daemon_threads = True
    request_queue_size = 32  # the browser asks for all modules at once
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use

    def __init__(
        self, root: Path, port: int, handler: type["PageHandler"], on_saved: Callable[[Path], None]
    ) -> None:
        self.root, self.on_saved, self.saving = root.absolute(), on_saved, Lock()
        super().__init__(("127.0.0.1", port), handler)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_address[1]}/"

    def server_close(self) -> None:
        with self.saving:  # let a file that is being written finish
            super().server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a closed tab is no fault
            super().handle_error(request, client_address)


class PageHandler(BaseHTTPRequestHandler):
    """Serves `page` with its scripts and styles. A subclass adds the routes that the page calls."""

    page: str
    server: LoopbackServer
    timeout = 60

    def parse_request(self) -> bool:
        """Refuse other sites: Host shows one that points its name here, Origin one that posts here."""
        if not super().parse_request():
            return False
        host = self.headers.get("Host", "")
        own_origin = f"http://{host}"
        origin = self.headers.get("Origin", own_origin if self.command == "GET" else None)
        if OWN_HOST.fullmatch(host) and origin == own_origin:
            return True
        self.refuse(HTTPStatus.FORBIDDEN, f"This server answers only its own page, {self.server.url}.")
        return False

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path in ("/", "/index.html"):
            text = INCLUDE.sub(lambda part: _static_text(part[1]), _static_text(self.page))
            self._send(HTTPStatus.OK, "text/html", text.encode())
        elif file := FILES.get(path):
            self._send(HTTPStatus.OK, MEDIA_TYPES[file.suffix], file.read_bytes())
        else:
            self.refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        self.refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def log_message(self, format: str, *args: Any) -> None:
        """The page shows what goes wrong."""

    def receive(self, what: str, limit_bytes: int, work: Callable[[bytes], Answer]) -> None:
        """Answer with what `work` makes of the request's body, if all of it came."""
        length = self.headers.get("Content-Length", "")
        if not re.fullmatch(r"[0-9]{1,20}", length):
            self.refuse(HTTPStatus.LENGTH_REQUIRED, f"A {what} must state its length.")
        elif int(length) > limit_bytes:
            message = f"A {what} may have {limit_bytes // 10**6} MB at most. Trim it."
            self.refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        elif len(body := self.rfile.read(int(length))) < int(length):
            self.refuse(HTTPStatus.BAD_REQUEST, f"Only part of the {what} arrived. Save it again.")
        else:
            self.answer(lambda: work(body))

    def answer(self, work: Callable[[], Answer]) -> None:
        try:
            content = work()
        except UserError as error:
            self.refuse(HTTPStatus.BAD_REQUEST, str(error))
        except OSError as error:
            message = f"{error.filename or self.server.root}: {error.strerror or error}."
            self.refuse(HTTPStatus.INTERNAL_SERVER_ERROR, message)
        else:
            if isinstance(content, bytes):
                self._send(HTTPStatus.OK, "application/octet-stream", content)
            else:
                self._send(HTTPStatus.OK, "application/json", json.dumps(content).encode())

    def refuse(self, status: HTTPStatus, message: str) -> None:
        self._send(status, "text/plain", message.encode(errors="replace"))

    def _send(self, status: HTTPStatus, media_type: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{media_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        for name, value in HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _static_text(name: str) -> str:
    return (STATIC / name).read_text("utf-8")
