"""Serves the labelling page. It knows recordings by key, so no request can name a file."""

import hashlib
import json
import os
from collections.abc import Callable
from itertools import cycle
from pathlib import Path

from zoo.errors import UserError
from zoo.io.audio.files import read_audio
from zoo.io.labels.files import Label
from zoo.labeller.folder import Folder
from zoo.labeller.sheet import Sheet, within
from zoo.palette import COLOURS
from zoo.recorder.loopback import Answer, LoopbackServer, PageHandler

SAMPLE_RATE = 16_000
MAX_TRACK_BYTES = 10_000_000


class LabelServer(LoopbackServer):
    def __init__(
        self, folder: Folder, port: int = 0, on_saved: Callable[[Path], None] = lambda _: None
    ) -> None:
        self.folder = folder
        # By path and not by rank: a page that outlives the server must not save to another recording.
        self.sheets = {hashlib.sha256(os.fsencode(s.audio)).hexdigest()[:16]: s for s in folder.sheets}
        super().__init__(folder.root, port, _Handler, on_saved)


class _Handler(PageHandler):
    page = "label.html"
    server: LabelServer

    def do_GET(self) -> None:
        if self.path == "/recordings":
            self.answer(self._list)
        elif heard := self._sheet("/audio/"):
            self.answer(lambda: self._audio(heard))
        elif sheet := self._sheet("/labels/"):
            self.answer(lambda: self._labels(sheet))
        else:
            super().do_GET()

    def do_POST(self) -> None:
        if sheet := self._sheet("/labels/"):
            self.receive("label track", MAX_TRACK_BYTES, lambda body: self._save(sheet, body))
        else:
            super().do_POST()

    def _sheet(self, route: str) -> Sheet | None:
        return self.server.sheets.get(self.path.removeprefix(route))

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.server.root)).as_posix()

    def _list(self) -> Answer:
        folder = self.server.folder
        recordings = [
            {
                "key": key,
                "name": self._name(sheet.audio),
                "state": "checked" if sheet.checked else "proposed" if sheet.source else "unlabelled",
                "sureness": sheet.sureness() if sheet.confidences() else None,
            }
            for key, sheet in self.server.sheets.items()
        ]
        return {
            "folder": str(folder.root),
            "classes": list(zip(folder.classes, cycle(COLOURS[:-1]))),
            "recordings": recordings,
            "left_out": folder.left_out,
        }

    def _audio(self, sheet: Sheet) -> Answer:
        samples = read_audio(within(sheet.root, sheet.audio), SAMPLE_RATE, sheet.channel)
        return samples.astype("<f4", copy=False).tobytes()

    def _labels(self, sheet: Sheet) -> Answer:
        version, labels = sheet.version(), sheet.labels(self.server.folder.classes)
        rows = [{"start_s": label.start_s, "end_s": label.end_s, "label": label.text} for label in labels]
        if len(confidences := sheet.confidences()) == len(rows):
            rows = [row | {"confidence": each} for row, each in zip(rows, confidences, strict=True)]
        return {"labels": rows, "version": version, "sample_rate": SAMPLE_RATE}

    def _save(self, sheet: Sheet, body: bytes) -> Answer:
        try:
            sent = json.loads(body)
            labels = [Label(float(x["start_s"]), float(x["end_s"]), x["label"] + "") for x in sent["labels"]]
            version = sent["version"]
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            raise UserError("These are not labels as the page sends them. Reload the page.") from error
        with self.server.saving:
            sheet.save(labels, version)
        self.server.on_saved(sheet.track)
        return {"file": self._name(sheet.track), "version": sheet.version()}
