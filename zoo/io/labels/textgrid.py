"""Praat's TextGrid. Its long and short forms hold the same values, the long one with words between them."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from zoo.errors import UserError

_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*+)"|![^\n]*|(?P<number>[-+]?\.?\d[\d.,e+-]*)(?!\S)|[^\s"=]+', re.IGNORECASE
)


def is_textgrid(text: str) -> bool:
    return "ooTextFile" in text[:200]


def textgrid_intervals(text: str, path: Path) -> Iterator[tuple[float, float, str]]:
    """Start, end and text of each interval that has a text, from all tiers. Point tiers are passed over."""
    values = [token for token in _TOKEN.finditer(text) if token.lastgroup]
    kinds = "".join("t" if token.lastgroup == "text" else "n" for token in values)
    at = 0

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
                if kind == "IntervalTier" and label.strip():
                    start_s, end_s = (float(time.replace(",", ".")) for time in times)
                    if not math.isfinite(end_s - start_s):
                        raise ValueError(f"an interval runs from {times[0]} to {times[1]}")
                    yield start_s, end_s, label.replace('""', '"')
    except ValueError as error:
        raise UserError(f"{path} is a damaged TextGrid ({error}). Save it again from Praat.") from error
    if at < len(values):
        take("nothing more")  # the tiers hold more than they count
