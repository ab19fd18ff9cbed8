"""The CSV files of an Empatica E4, which give their start and their rate in place of a header."""

from itertools import dropwhile

from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.files import stem_of
from zoo.io.names import words_of
from zoo.io.sensors.columns import steady_channels, timed_channels
from zoo.io.tables.cells import is_value, to_number
from zoo.io.tables.files import number_column, read_body
from zoo.io.tables.layout import Row
from zoo.io.tables.times import clock_of

# By the file's name, or else by its number of columns and its rate.
EMPATICA_FILES = {
    "acc": ["acc_x [1/64 g]", "acc_y [1/64 g]", "acc_z [1/64 g]"],
    "bvp": ["BVP"],
    "eda": ["EDA [uS]"],
    "temp": ["TEMP [°C]"],
    "hr": ["heart_rate [bpm]"],
}
EMPATICA_SHAPES = {(3, 32.0): "acc", (1, 64.0): "bvp", (1, 1.0): "hr"}
EMPATICA_INTERVALS = "IBI"


def is_empatica(document: Document) -> bool:
    """The start in each column, and below it the rate; or the start beside `IBI`."""
    rows = [row.filled for row in _empatica_header(document)]
    if rows and rows[0][1:] == [EMPATICA_INTERVALS]:
        return True
    if len(rows) < 2 or len(rows[0]) != len(rows[1]):
        return False
    starts, rates = set(map(clock_of, rows[0])), set(map(to_number, rows[1]))
    return len(starts) == len(rates) == 1 and 0 < (rates.pop() or 0) <= 1024


def read_empatica(document: Document) -> list[Channel]:
    path, (first, *rest) = document.path, _empatica_header(document)
    clock_s = clock_of(first.filled[0])
    if first.filled[1:] == [EMPATICA_INTERVALS]:
        table = read_body(document.path, document.reading, ["time", f"{EMPATICA_INTERVALS} [s]"], first.line)
        return timed_channels(number_column(table, "time", path), clock_s, table.iloc[:, 1:], path)
    width, rate = len(first.filled), to_number(rest[0].filled[0]) or 0
    known = [*words_of(stem_of(path)), EMPATICA_SHAPES.get((width, rate), "")]
    fitting = (names for word in known if len(names := EMPATICA_FILES.get(word, [])) == width)
    names = next(fitting, [f"column_{column + 1}" for column in range(width)])
    table = read_body(path, document.reading, names, rest[0].line)
    return steady_channels(table, rate, clock_s, document)


def _empatica_header(document: Document) -> list[Row]:
    """The two rows from the first that begins with a value, if that is a start."""
    rows = list(dropwhile(lambda row: not is_value(row.filled[0]), document.rows))[:2]
    return rows if rows and clock_of(rows[0].filled[0]) is not None else []
