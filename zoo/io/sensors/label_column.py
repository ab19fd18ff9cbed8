"""Labels that stand in a column of a sensor's table, beside the samples."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from zoo.errors import DataWarning, UserError, warn
from zoo.io.channels import Channel, Reading, find_name, pick
from zoo.io.document import Document
from zoo.io.formats import identify
from zoo.io.labels.files import Label
from zoo.io.names import plain, plain_header
from zoo.io.sensors.columns import table_channels
from zoo.io.sensors.files import read_signals
from zoo.io.tables.cells import MISSING
from zoo.io.tables.files import read_document

USUAL_HEADERS = (
    *("label", "labels", "class", "activity", "activitylabel", "behaviour", "behavior", "annotation"),
    *("activityid", "classid", "labelid"),
)
# In a column of numbers "null" and "none" are gaps, but in a column of labels they are classes.
UNLABELLED = frozenset(cell for cell in MISSING if cell.lower() not in ("null", "none"))
MIN_GAP_S, MIN_GAP_SAMPLES = 1.0, 5


def find_label_column(path: Path, reading: Reading | None = None) -> str | None:
    """The column that `reading` declares, or else one with a usual name such as label or activity."""
    reading = reading or Reading()
    if reading.label_column:
        return reading.label_column
    document = Document(path, reading)
    if not identify(document).is_plain_table:
        return None
    if document.suffix == ".parquet":
        headers = list(read_document(path)[0])
    else:
        rows = (row.cells for row in document.rows if len(row.filled) > 2)
        headers = next((cells for cells in rows if not any(c[:1].isdigit() for c in cells)), [])
    spellings = {plain_header(header): header for header in headers}
    return next((spellings[key] for key in USUAL_HEADERS if key in spellings), None)


def has_column(path: Path, column: str, reading: Reading) -> bool:
    reading = replace(reading, label_column=None)
    if identify(Document(path, reading)).is_plain_table:
        return find_name(read_document(path, reading=reading, known=[column])[0].columns, column) is not None
    return pick(read_signals(path, reading), column) is not None


def read_label_column(path: Path, column: str, reading: Reading | None = None) -> list[Label]:
    """Each run of equal values in `column`, on the time axis of the file's channels.

    A run lasts until the sample after its last one. A blank cell is unlabelled, and a dropout ends a run.
    """
    reading = replace(reading or Reading(), label_column=None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # Reading the channels gives the same warnings.
        is_table = identify(Document(path, reading)).is_plain_table
        codes, texts = (_from_table if is_table else _from_channel)(path, column, reading)
    period_s = 1 / codes.sample_rate if codes.sample_rate else 0.0
    is_gap = np.diff(codes.times_s) > max(MIN_GAP_S, MIN_GAP_SAMPLES * period_s)
    ends_s = np.where(np.r_[is_gap, True], codes.times_s + period_s, np.roll(codes.times_s, -1))
    firsts = np.flatnonzero(np.r_[True, is_gap | (np.diff(codes.values) != 0)])
    lasts = np.r_[firsts[1:], len(ends_s)] - 1
    labelled = codes.values[firsts] >= 0
    if labelled.any() and (firsts == lasts)[labelled].all() and labelled.sum() < len(ends_s) / 10:
        warn(
            f"{path}: each label in {column} stands in one row only, and so lasts one sample. "
            "If it holds until the next, fill it down."
        )
    return [
        Label(round(float(codes.times_s[first]), 9), round(float(ends_s[last]), 9), texts[int(code)])
        for first, last in zip(firsts[labelled], lasts[labelled], strict=True)
        for code in [codes.values[first]]
    ]


def _from_table(path: Path, column: str, reading: Reading) -> tuple[Channel, list[str]]:
    """The labels go through the table's reader as numbers, so that they get the times of its channels."""
    table, _ = read_document(path, reading=reading, known=[column, *reading.columns.values()])
    if (header := find_name(table.columns, column)) is None:
        raise UserError(f"{path} has no label column {column!r}. It has {', '.join(table.columns[:12])}.")
    cells = table[header]
    if cells.hasnans:
        cells = read_document(path, as_text=True, reading=reading)[0][header].reindex(table.index)
    codes, texts = _coded(cells, header, path)
    name = "coded labels"
    channels = table_channels(table.drop(columns=header).assign(**{name: codes}), path, reading)
    return next(channel for channel in channels if channel.name == name), texts


def _from_channel(path: Path, column: str, reading: Reading) -> tuple[Channel, list[str]]:
    channels = read_signals(path, reading)
    if (channel := pick(channels, column)) is None:
        raise UserError(
            f"{path} has no channel {column!r} to take labels from. It has {', '.join(channels)}."
        )
    codes, texts = _coded(pd.Series(channel.values), column, path)
    return replace(channel, values=codes), texts


def _coded(cells: pd.Series, header: str, path: Path) -> tuple[np.ndarray, list[str]]:
    """For each cell the position of its text among the texts, or -1 where it has none."""
    positions, values = pd.factorize(cells)
    spellings = [str(value).strip() for value in values]
    numbers = pd.to_numeric(pd.Series([s for s in spellings if s not in UNLABELLED]), errors="coerce")
    if numbers.notna().all() and (fractions := numbers[numbers % 1 != 0]).size:
        raise UserError(
            f"{path}: {header} holds measurements such as {fractions.iloc[0]:g}, and no labels. "
            "Name a column of words or whole numbers."
        )
    spellings = [s.removesuffix(".0") if s[:-2].lstrip("-").isdecimal() else s for s in spellings]
    firsts: dict[str, str] = {}  # `Walk` and `walk` in a row are one label
    for spelling in (each for each in spellings if each not in UNLABELLED):
        firsts.setdefault(plain(spelling), spelling)
    codes = {key: code for code, key in enumerate(firsts)}
    return np.array([*(codes.get(plain(s), -1) for s in spellings), -1])[positions], list(firsts.values())
