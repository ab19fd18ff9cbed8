"""Serves the recorder's page, and saves the takes that it sends."""

from collections.abc import Callable
from pathlib import Path

from zoo.recorder.folder import save_take, takes_by_subject
from zoo.recorder.loopback import Answer, LoopbackServer, PageHandler
from zoo.recorder.take import parse_take

MAX_TAKE_BYTES = 500_000_000  # the page's longest take, ten minutes, at 192 kHz


class RecorderServer(LoopbackServer):
    def __init__(self, root: Path, port: int = 0, on_saved: Callable[[Path], None] = lambda _: None) -> None:
        super().__init__(root, port, _Handler, on_saved)


class _Handler(PageHandler):
    page = "index.html"

    def do_GET(self) -> None:
        if self.path == "/takes":
            self.answer(self._list)
        else:
            super().do_GET()

    def do_POST(self) -> None:
        if self.path == "/takes":
            self.receive("take", MAX_TAKE_BYTES, self._save)
        else:
            super().do_POST()

    def _list(self) -> Answer:
        subjects = takes_by_subject(self.server.root)
        return {"folder": str(self.server.root), "takes": {name: len(t) for name, t in subjects.items()}}

    def _save(self, body: bytes) -> Answer:
        take = parse_take(body)
        with self.server.saving:
            path = save_take(self.server.root, take)
        self.server.on_saved(path)
        return {"file": path.relative_to(self.server.root).as_posix()}
