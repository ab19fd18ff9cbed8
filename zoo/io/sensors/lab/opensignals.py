"""OpenSignals' text files, from BITalino and biosignalsplux: a line of JSON, and the devices side by side."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.libraries import parsing
from zoo.io.limits import MAX_COLUMNS, check_limit
from zoo.io.sensors.columns import steady_channels
from zoo.io.tables.files import number_column, read_body

COUNTER = "nSeq"
_DIGITAL = re.compile(r"D[IO]|[IO]\d")


def is_opensignals(document: Document) -> bool:
    return any("OpenSignals Text File Format" in line for line in document.head[:5])


def read_opensignals(document: Document) -> list[Channel]:
    """Values stay as they are in the file: a converter's counts, unless OpenSignals converted them."""
    path = document.path
    with parsing(path, "OpenSignals text"):
        end = next(at for at, line in enumerate(document.head, start=1) if "EndOfHeader" in line)
        details = "".join(document.head[: end - 1])
        devices = json.JSONDecoder().raw_decode(details[details.index("{") :])[0].values()
        devices = sorted(devices, key=lambda device: device.get("position", 0))
        columns = [str(column) for device in devices for column in device["column"]]
        check_limit(path, len(columns), MAX_COLUMNS, "columns")
        names = [
            f"{number}: {name}" if len(devices) > 1 else name
            for number, device in enumerate(devices, start=1)
            for name in _names(device)
        ]
        rate = float(devices[0].get("sampling rate") or document.reading.sample_rate or 0)
        start = pd.to_datetime(
            f"{devices[0].get('date')} {devices[0].get('time')}", utc=True, errors="coerce"
        )
    table = read_body(path, document.reading, names, end)
    if table.shape[1] != len(columns):
        raise UserError(f"{path} has other columns than its header lists. Export it again.")
    kinds = dict(zip(table.columns, columns, strict=True))
    digital = [name for name, column in kinds.items() if _DIGITAL.fullmatch(column)]
    if used := [name for name in digital if table[name].nunique() > 1]:
        warn(f"{path}: its digital ports change, but were left out: {', '.join(used)}.")
    counters = [name for name, column in kinds.items() if column == COUNTER]
    numbers = _sample_numbers(number_column(table, counters[0], path), document) if counters else None
    clock_s = None if pd.isna(start) else start.timestamp()
    return steady_channels(table.drop(columns=digital + counters), rate, clock_s, document, numbers)


def _names(device: Mapping[str, Any]) -> list[str]:
    """The last columns are the sensors'. Each has the label that the user gave it, and its kind."""
    labels = [str(label) for label in device.get("label", [])][: len(device["column"])]
    kinds = dict(enumerate(device.get("sensor", [])))
    named = [
        label if kinds.get(at, "RAW") in ("RAW", label) else f"{label} ({kinds[at]})"
        for at, label in enumerate(labels)
    ]
    return [str(column) for column in device["column"][: len(device["column"]) - len(named)]] + named


def _sample_numbers(counter: np.ndarray, document: Document) -> np.ndarray | None:
    """The counter starts again at a power of two, 16 on a BITalino, and shows the samples that were lost."""
    if len(counter) < 2 or not 0 < counter.max() < 2**53:
        return None
    steps = np.diff(counter) % max(16, 2 ** int(counter.max()).bit_length())
    if (steps == 1).mean() < 0.9:
        return None
    numbers = np.cumsum([0, *np.maximum(steps, 1)])
    if lost := int(numbers[-1]) + 1 - len(numbers):
        warn(f"{document.path}: its counter {COUNTER} skips {lost} samples, which are gaps.")
    return numbers
