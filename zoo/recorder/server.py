"""Serves the page on loopback, and saves the takes that it sends."""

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
from zoo.recorder.folder import save_take, takes_by_subject
from zoo.recorder.take import parse_take

STATIC = Path(__file__).with_name("static")
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
FILES = {f"/{path.name}": path for path in STATIC.iterdir() if path.suffix in MEDIA_TYPES}
FILES["/"] = FILES["/index.html"]
MAX_TAKE_BYTES = 500_000_000  # the page's longest take, ten minutes, at 192 kHz
OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")  # any port, since an SSH tunnel may change it
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class RecorderServer(ThreadingTCPServer):
    """Not an `HTTPServer`, which looks its own name up in DNS. Port 0 takes any free one."""

    daemon_threads = True
    request_queue_size = 32  # the browser asks for all modules at once
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use

    def __init__(self, root: Path, port: int = 0, on_saved: Callable[[Path], None] = lambda _: None) -> None:
        self.root, self.on_saved, self.saving = root.absolute(), on_saved, Lock()
        super().__init__(("127.0.0.1", port), _Handler)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_address[1]}/"

    def server_close(self) -> None:
        with self.saving:  # let a take that is being written finish
            super().server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a closed tab is no fault
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: RecorderServer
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
        self._refuse(HTTPStatus.FORBIDDEN, f"The recorder answers only its own page, {self.server.url}.")
        return False

    def do_GET(self) -> None:
        if file := FILES.get(self.path.partition("?")[0]):
            self._send(HTTPStatus.OK, MEDIA_TYPES[file.suffix], file.read_bytes())
        elif self.path == "/takes":
            self._answer(self._list)
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if self.path != "/takes":
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")
        elif not re.fullmatch(r"[0-9]{1,20}", length):
            self._refuse(HTTPStatus.LENGTH_REQUIRED, "A take must state its length.")
        elif int(length) > MAX_TAKE_BYTES:
            message = f"A take may have {MAX_TAKE_BYTES // 10**6} MB at most. Trim it."
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        elif len(body := self.rfile.read(int(length))) < int(length):
            self._refuse(HTTPStatus.BAD_REQUEST, "Only part of the take arrived. Save it again.")
        else:
            self._answer(lambda: self._save(body))

    def log_message(self, format: str, *args: Any) -> None:
        """The page shows what goes wrong."""

    def _list(self) -> dict[str, Any]:
        subjects = takes_by_subject(self.server.root)
        return {"folder": str(self.server.root), "takes": {name: len(t) for name, t in subjects.items()}}

    def _save(self, body: bytes) -> dict[str, Any]:
        take = parse_take(body)
        with self.server.saving:
            path = save_take(self.server.root, take)
        self.server.on_saved(path)
        return {"file": path.relative_to(self.server.root).as_posix()}

    def _answer(self, work: Callable[[], dict[str, Any]]) -> None:
        try:
            content = work()
        except UserError as error:
            self._refuse(HTTPStatus.BAD_REQUEST, str(error))
        except OSError as error:
            message = f"{error.filename or self.server.root}: {error.strerror or error}."
            self._refuse(HTTPStatus.INTERNAL_SERVER_ERROR, message)
        else:
            self._send(HTTPStatus.OK, "application/json", json.dumps(content).encode())

    def _refuse(self, status: HTTPStatus, message: str) -> None:
        self._send(status, "text/plain", message.encode(errors="replace"))

    def _send(self, status: HTTPStatus, media_type: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{media_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        for name, value in HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
