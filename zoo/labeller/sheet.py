"""One recording's labels: reading them for the editor, and saving them so that nothing is lost."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from zoo.errors import UserError
from zoo.io.files import replacing
from zoo.io.labels.files import Label, read_labels, write_audacity
from zoo.runtime.outputs import TRACK_SUFFIX, is_proposal

MAX_TEXT_LENGTH = 200


def within(root: Path, path: Path) -> Path:
    """The path itself, unless it or a link on the way leads out of `root`."""
    if not path.resolve().is_relative_to(root.resolve()):
        raise UserError(f"{path} leads out of {root}. Copy it there, or open the folder that holds it.")
    return path


@dataclass
class Sheet:
    root: Path
    audio: Path
    channel: int | None
    duration_s: float
    source: Path | None  # where its labels are now
    track: Path  # where checked ones go
    checked: bool
    _written: bytes | None = field(default=None, init=False)

    def labels(self, classes: Sequence[str]) -> list[Label]:
        """`classes` name the numbers of YOLO's boxes."""
        source = self.track if self.track.exists() else self.source  # one may have been made meanwhile
        return read_labels(within(self.root, source), self.duration_s, classes) if source else []

    def confidences(self) -> list[float]:
        """Of a proposal's labels, in their order. Empty where they are not known."""
        if not (table := self._beside_proposal(".events.csv")) or not table.is_file():
            return []
        try:
            events = pd.read_csv(within(self.root, table), usecols=["start_s", "confidence"], dtype=float)
        except ValueError:
            return []
        return events.sort_values("start_s", kind="stable")["confidence"].fillna(0).tolist()

    def sureness(self) -> float:
        """The mean confidence of its proposals. Finding none is suspect only where a rhythm is due."""
        if confidences := self.confidences():
            return sum(confidences) / len(confidences)
        rates = self._beside_proposal(".rate.csv")
        return 1.0 if rates and not rates.exists() else 0.0

    def save(self, labels: Sequence[Label], version: str) -> None:
        """Write the track. What it replaces stays as a `.bak`, unless it is this editor's own `version`."""
        for label in labels:
            self._check(label)
        within(self.root, self.track)
        replaced = [self.track, *([self.source] if self.source and self.source != self.track else [])]
        replaced = [path for path in replaced if path.exists() and not is_proposal(within(self.root, path))]
        for path in replaced:
            content = path.read_bytes()
            if content != self._written or version != self.version():
                with replacing(path.with_name(f"{path.name}.{_digest(content)}.bak")) as draft:
                    draft.write_bytes(content)
        write_audacity(self.track, sorted(labels))
        if is_proposal(self.track):  # accepted as it stands, under the proposal's own name
            with self.track.open("ab") as file:
                file.write(b"\n")
        for path in replaced:
            if not path.samefile(self.track):
                path.unlink()
        self.source, self.checked, self._written = self.track, True, self.track.read_bytes()

    def version(self) -> str:
        """Changes whenever the track does, as when another tab saves it."""
        return _digest(within(self.root, self.track).read_bytes()) if self.track.exists() else ""

    def _beside_proposal(self, ending: str) -> Path | None:
        if self.checked or not self.source:
            return None
        return self.source.with_name(self.source.name.removesuffix(TRACK_SUFFIX) + ending)

    def _check(self, label: Label) -> None:
        in_order = math.isfinite(label.end_s - label.start_s) and label.start_s <= label.end_s
        if not in_order or label.end_s < 0 or label.start_s > self.duration_s:
            raise UserError(
                f"{label.text!r} from {label.start_s:g} to {label.end_s:g} s is not within the recording's "
                f"{self.duration_s:.2f} s. Move it or drop it."
            )
        if len(label.text) > MAX_TEXT_LENGTH or not "".join(label.text.split()).isprintable():
            raise UserError(f"The label at {label.start_s:g} s needs a name of plain text. Choose a class.")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]
