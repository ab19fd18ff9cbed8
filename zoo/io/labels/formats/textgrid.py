"""Praat's TextGrid. Its long and short forms hold the same values, the long one with words between them."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from zoo.errors import UserError, warn
from zoo.io.document import Document
from zoo.io.limits import MAX_LABEL_ROWS, check_limit

MAX_VALUES = 3 * MAX_LABEL_ROWS
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*+)"|![^\n]*|(?P<number>[-+]?\.?\d[\d.,e+-]*)(?!\S)|[^\s"=]+', re.IGNORECASE
)


def is_textgrid(document: Document) -> bool:
    return "ooTextFile" in document.start[:200] or document.suffix == ".textgrid"


def read_textgrid(document: Document) -> Iterator[tuple[float, float, str]]:
    if "ooTextFile" not in document.start[:200]:
        raise UserError(f"{document.path} is no TextGrid in text form. In Praat, choose Save as text file.")
    return textgrid_intervals(document.label_text(lines_per_label=4), document.path)


def textgrid_intervals(text: str, path: Path) -> Iterator[tuple[float, float, str]]:
    """Start, end and text of each interval that has a text, from all tiers."""
    values = list(islice((token for token in _TOKEN.finditer(text) if token.lastgroup), MAX_VALUES + 1))
    check_limit(path, len(values), MAX_VALUES, "times and texts")
    kinds = "".join("t" if token.lastgroup == "text" else "n" for token in values)
    at = points = 0

    def take(expected: str) -> list[str]:
        nonlocal at
        if not kinds.startswith(expected, at):
            line = text.count("\n", 0, values[at].start() if at < len(values) else len(text)) + 1
            raise UserError(
                f"{path}, line {line}: the TextGrid is cut short or damaged. Save it again from Praat."
            )
        at += len(expected)
        return [token[token.lastgroup or 0] for token in values[at - len(expected) : at]]

    try:
        if not take("ttnn")[1].startswith("TextGrid"):
            raise UserError(f"{path} is a Praat file, but no TextGrid. Save the TextGrid as a text file.")
        for _ in range(int(take("n")[0]) if at < len(values) else 0):
            kind, _, _, _, count = take("ttnnn")
            for _ in range(int(count)):
                *times, label = take("nnt" if kind == "IntervalTier" else "nt")
                points += kind != "IntervalTier"
                if kind == "IntervalTier" and label.strip():
                    start_s, end_s = (float(time.replace(",", ".")) for time in times)
                    if not math.isfinite(end_s - start_s):
                        raise ValueError(f"an interval runs from {times[0]} to {times[1]}")
                    yield start_s, end_s, label.replace('""', '"')
    except ValueError as error:
        raise UserError(f"{path} is a damaged TextGrid ({error}). Save it again from Praat.") from error
    if at < len(values):
        take("nothing more")  # the tiers hold more than they count
    if points:
        warn(
            f"{path}: {points} of its labels lie in point tiers, and were left out. Mark events as intervals."
        )
