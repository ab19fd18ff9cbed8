"""What a cell of text holds: a number in one of its many spellings, nothing, or words."""

import math
import re
import unicodedata
from collections.abc import Iterable

from zoo.io.units import is_unit

_NOTHING = "-nan NaN NA n/a null none - -- \u2013 \u2014 ? <NA> #N/A #DIV/0! #VALUE! #REF! #NUM! #NAME?"
MISSING = frozenset(["", *f"{_NOTHING} {_NOTHING.lower()} {_NOTHING.upper()} {_NOTHING.title()}".split()])
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_VALUE = re.compile(
    rf"(?:[-+(]?[.,]?|{_MONTH} )\d(?:[\d.,:/' +)-]|[et](?=[-+]?\d)|{_MONTH})*(?:z| [a-z°%][\w/^]{{0,5}})?"
    r"|[-+]?inf(?:inity)?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_NUMBER = re.compile(r"[-+]?(?:(?:\d++[.,]?\d*+|[.,]\d++)(?:e[-+]?\d+)?|inf(?:inity)?)", re.IGNORECASE)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*(?:(?!(?P=gap))(?P<mark>[.,])\d+)?"
)
_FORMULA = re.compile(r"'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20].|[\t\r])", re.DOTALL)
_WITH_UNIT = re.compile(r"([-+]?[\d.,]{0,30}\d) ?([^\d\s.,:+-]\S{0,12})")
OTHER_MARK = {".": ",", ",": "."}


def is_value(cell: str) -> bool:
    """Whether a trimmed cell looks like a number, a time or a date, rather than like a name."""
    return _VALUE.fullmatch(cell if cell.isascii() else _tidy(cell)) is not None


def to_number(cell: str, decimal: str | None = None) -> float | None:
    """NaN for a missing value, and None for what is no number. `1,234` is 1.234 unless `decimal` is '.'."""
    if _PLAIN.fullmatch(cell) and decimal != ",":
        return float(cell)
    cell = _tidy(cell)
    if cell in MISSING:
        return math.nan
    grouped = _GROUPED.fullmatch(cell)
    if grouped and (not _NUMBER.fullmatch(cell) or (decimal and grouped["gap"] != decimal)):
        cell = cell.replace(grouped["gap"], "")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def with_unit(cell: str, decimal: str | None = None) -> tuple[float, str] | None:
    """The number and the unit in `0.5 s` or `72bpm`."""
    parts = _WITH_UNIT.fullmatch(_tidy(cell))
    number = to_number(parts[1], decimal) if parts and is_unit(parts[2]) else None
    return None if parts is None or number is None else (number, parts[2])


def decimal_marks(cells: Iterable[str]) -> tuple[set[str], dict[str, str]]:
    """The marks that some cell proves decimal, and a cell for each mark that could also group thousands."""
    proven, doubtful = set(), {}
    for cell in map(_tidy, cells):
        grouped, number = _GROUPED.fullmatch(cell), _NUMBER.fullmatch(cell)
        if grouped and number:
            doubtful[grouped["gap"]] = cell
        elif grouped:
            proven.add(grouped["mark"] or OTHER_MARK.get(grouped["gap"], ""))
        elif number:
            proven.update(mark for mark in ".," if mark in cell)
    return proven - {""}, doubtful


def defused(text: str) -> str:
    """With an apostrophe in front wherever a spreadsheet would otherwise run the text as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def restored(text: str) -> str:
    """The text as it was before `defused`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'")
    cell = cell.strip()
    if cell[-1:] in ("-", ")") and (negative := re.fullmatch(r"\(([\d., ]+)\)|([\d., ]+)-", cell)):
        return f"-{negative[1] or negative[2]}"  # as accountants write it
    return cell
