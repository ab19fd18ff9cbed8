"""Where the table lies in a text file: its separator, its header, and what stands above them."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from zoo.errors import UserError
from zoo.io.tables.cells import MISSING, is_value, restored
from zoo.io.units import is_unit, split_header, unbracketed

SEPARATORS = "\t;|,"  # on a tie the rarer one wins, as commas also occur inside numbers and words
SPACES = " "
TOTALS = re.compile(r"(?:grand )?(?:totals?|sum|summe|mean|average|gesamt):?", re.IGNORECASE)
_STATED_SEPARATOR = re.compile(r'"?sep=([^"\r\w])', re.IGNORECASE)
SPACED_NUMBERS = re.compile(
    r"\s*-?[\d.,]*\d(?:e[-+]?\d+)? +-?[\d.,]*\d(?:e[-+]?\d+)?(?: [^\t;]*)?", re.IGNORECASE
)


class Row(NamedTuple):
    line: int  # the one it ends on, counted from 1
    cells: list[str]  # trimmed

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_remark(self) -> bool:
        return self.cells[0].startswith(("#", "//", "```")) and self.cells[0] not in MISSING

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Layout:
    preamble: Sequence[Row]
    names: Sequence[str]  # with the units of a unit row in brackets; none where the file has no header
    header_end_line: int
    body: Sequence[Row]  # Only the rows among the file's first lines.


def split_rows(lines: Sequence[str], separator: str, path: Path, quoted: bool = True) -> Iterator[Row]:
    """The rows that hold anything."""
    reader = csv.reader(
        (f"{_single_spaced(line) if separator == SPACES else line}\n" for line in lines),
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    try:
        for cells in reader:
            row = Row(reader.line_num, [cell.strip() for cell in cells])
            if row.filled and not (row.line == 1 and _STATED_SEPARATOR.match(lines[0])):
                yield row
    except csv.Error as error:
        raise UserError(
            f"{path}, line {reader.line_num} is no row of a table ({error}). Check its quotes."
        ) from error


def find_separator(lines: Sequence[str], path: Path) -> str:
    """The separator that the file states, or else the one that leaves most of its text as whole values."""
    if lines and (stated := _STATED_SEPARATOR.match(lines[0])):
        return "\t" if lines[0].startswith(r"\t", stated.start(1)) else stated[1]
    filled = [line for line in lines if line.strip()]
    present = [s for s in SEPARATORS if any(s in line for line in filled)] or [","]
    whole = {s: list(split_rows(lines, s, path)) for s in present}
    if len(even := [s for s in present if _is_plain_table(whole[s])]) == 1:
        return even[0]
    if sum(bool(SPACED_NUMBERS.fullmatch(line)) for line in filled) >= len(filled) / 2:
        return SPACES
    split = {s: [row for row in rows if len(row.cells) > 1] for s, rows in whole.items()}
    most = max(map(len, split.values()))

    def merit(separator: str) -> tuple[int, int]:
        rows = split[separator]
        widths = Counter(len(row.cells) for row in rows)
        values = sum(len(cell) + 1 for row in rows for cell in row.cells if is_value(cell))
        return values, max(widths.values(), default=0)

    likely = [s for s in present if len(split[s]) >= most / 2]
    best = max(likely, key=merit) if len(likely) > 1 else likely[0]
    words = [line for line in filled if not re.fullmatch(r"\s*-?\d+(,\d+)?\s*|```.*", line)]
    one_column_with_decimal_commas = best == "," and words and not any("," in line for line in words)
    return ";" if one_column_with_decimal_commas else best


def find_layout(rows: Sequence[Row], is_header: Callable[[Row], bool] | None = None) -> Layout:
    """`rows` are the file's first. The header is the one that `is_header` knows, or else the likeliest."""
    known = next((at for at, row in enumerate(rows) if is_header and is_header(row)), None)
    at = _likeliest_header(rows) if known is None else known
    if at is None:
        body = [row for row in rows if not row.is_remark]
        return Layout([row for row in rows if row.line < body[0].line], [], body[0].line - 1, body)
    names = [restored(" ".join(cell.split())) for cell in rows[at].cells]
    names[0] = re.sub(r"^#\s*(?=.)", "", names[0])  # as numpy.savetxt writes a header
    end = at + 1 if at + 1 < len(rows) and _is_unit_row(rows[at + 1]) else at
    if end > at:
        names = [_with_unit(name, rows[end].cell(column)) for column, name in enumerate(names)]
    return Layout(rows[:at], names, rows[end].line, rows[end + 1 :])


def _is_plain_table(rows: Sequence[Row]) -> bool:
    """A row of names, and below it rows of the same width that each have a value."""
    if len(rows) < 2 or len(rows[0].filled) < 2 or any(map(is_value, rows[0].cells)) or rows[0].is_remark:
        return False
    if any(other in cell for cell in rows[0].cells for other in SEPARATORS):
        return False
    return all(len(row.cells) == len(rows[0].cells) and any(map(is_value, row.cells)) for row in rows[1:])


def _single_spaced(line: str) -> str:
    return " ".join(line.split()).replace("# ", "#", 1)


def _likeliest_header(rows: Sequence[Row]) -> int | None:
    """The row that names most columns, among those above the first full row of values."""
    table = [row for row in rows if not row.is_remark and not TOTALS.fullmatch(row.filled[0])] or rows
    sample = table[-max(1, min(len(table) // 3, 30)) :]
    columns = {
        c: [row.cell(c) for row in sample if row.cell(c)] for c in range(max(len(r.cells) for r in sample))
    }
    used = [column for column, cells in columns.items() if cells]
    valued = [column for column in used if any(map(is_value, columns[column]))]
    full = (at for at, row in enumerate(rows) if valued and all(is_value(row.cell(c)) for c in valued))
    above = rows[: next(full, len(rows))]

    def merit(at: int) -> tuple[float, int]:
        row = rows[at]
        names = sum(row.cell(c) not in MISSING and not is_value(row.cell(c)) for c in used)
        if (at and _is_unit_row(row)) or (len(row.filled) < len(used) / 2) or row.cells[0].startswith("```"):
            names = 0
        aside = row.is_remark or row.cells[0].endswith(":")
        aside = aside or (len(used) == 1 and is_value(row.filled[0].split()[-1]))  # `about 12`, `Trial 3`
        # Words in a single numeric column may be data, but words in all of several are a header.
        return names - aside / 2, at if len(valued) > 1 or valued == used else -at

    best = max(range(len(above)), key=merit, default=None)
    if best is None or merit(best)[0] <= 0:
        return None if valued and table is not rows else 0
    return best


def _is_unit_row(row: Row) -> bool:
    units = [cell == "-" or is_unit(cell) or cell[0] + cell[-1] in ("[]", "()") for cell in row.filled]
    return units[0] and sum(units) >= len(units) / 2 and not any(map(is_value, row.filled))


def _with_unit(name: str, unit: str) -> str:
    unit = unbracketed(unit)
    return name if not name or unit in MISSING or split_header(name)[1] else f"{name} [{unit}]"
