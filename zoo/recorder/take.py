"""A take as the page sends it: one line of JSON, then the samples as little-endian float32."""

import json
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from zoo.errors import UserError
from zoo.io.labels.files import Label

PHASES = ("inhale", "exhale")
SAMPLE_RATES = range(8_000, 384_001)
MAX_NAME_LENGTH = 40
# A data folder reads these as parts of the YOLO layout, and Windows those as devices.
LAYOUT_NAMES = {"train", "training", "val", "valid", "validation", "test", "testing", "audio", "images"}
DEVICE_NAMES = {"con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(1, 10))}


@dataclass(frozen=True)
class Take:
    subject: str
    condition: str  # may be empty
    samples: np.ndarray
    sample_rate: int
    labels: list[Label]
    notes: dict[str, Any]  # how it was made: the guide, the shift, the microphone

    def __post_init__(self) -> None:
        _check_name("subject", self.subject)
        if self.subject.lower() in LAYOUT_NAMES | DEVICE_NAMES:
            raise UserError(f"{self.subject!r} has a special meaning as a folder. Choose a name such as p01.")
        if self.condition:
            _check_name("condition", self.condition)
        if not isinstance(self.sample_rate, int) or self.sample_rate not in SAMPLE_RATES:
            raise UserError(f"{self.sample_rate!r} is not a microphone's sample rate. Choose another one.")
        if not len(self.samples) or not np.isfinite(self.samples).all():
            raise UserError("The take's audio is empty or damaged. Record it again.")
        for label in self.labels:
            if label.text not in PHASES or not 0 <= label.start_s < label.end_s <= self.duration_s + 1e-3:
                raise UserError(
                    f"{label.text!r} from {label.start_s:g} to {label.end_s:g} s is not an inhale or exhale "
                    f"within the take's {self.duration_s:.2f} s. Move it or drop it."
                )

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.sample_rate


def parse_take(body: bytes) -> Take:
    try:
        end = body.index(b"\n")
        fields = json.loads(body[:end])
        json.dumps(fields, allow_nan=False, ensure_ascii=False).encode()  # fails on what no file could hold
        return Take(
            subject=_tidy(fields["subject"]),
            condition=_tidy(fields["condition"]),
            samples=np.frombuffer(body, "<f4", offset=end + 1),
            sample_rate=fields["sample_rate"],
            labels=sorted(
                Label(float(x["start_s"]), float(x["end_s"]), x["label"]) for x in fields["labels"]
            ),
            notes=dict(fields["notes"]),
        )
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise UserError("This is not a take as the recorder's page sends it. Reload the page.") from error


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _check_name(what: str, name: str) -> None:
    """With no dots, slashes or leading signs, a name can be neither a path nor a formula."""
    plain = all(unicodedata.category(character)[0] in "LMN" or character in " _-" for character in name)
    if not (plain and name[:1].isalnum() and len(name) <= MAX_NAME_LENGTH):
        raise UserError(
            f"The {what} needs a name of up to {MAX_NAME_LENGTH} letters, digits, spaces, _ and -, "
            "with a letter or digit first."
        )
