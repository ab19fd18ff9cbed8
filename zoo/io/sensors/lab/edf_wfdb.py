"""The formats of sleep labs and PhysioNet: EDF and WFDB."""

import re
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Any

import numpy as np

from zoo.errors import UserError, warn
from zoo.io.channels import Channel
from zoo.io.document import Document
from zoo.io.libraries import library, parsing
from zoo.io.limits import MAX_COLUMNS, MAX_LABEL_BYTES, MAX_VALUES, check_limit
from zoo.io.sensors.kinds import without_lost_pulse
from zoo.io.units import unit_of

PACKED_WFDB_FORMATS = ("508", "516", "524")


def read_edf(document: Document) -> list[Channel]:
    """EDF, EDF+ and their 24-bit relative BDF."""
    path = document.path
    edfio = library("edfio", path)
    check_limit(path, path.stat().st_size / 2, MAX_VALUES, "samples")
    with parsing(path, "EDF"):
        with path.open("rb") as file:
            head = file.read(256)
        check_limit(path, int(head[252:256]), MAX_COLUMNS, "channels")
        edf = (edfio.read_bdf if head.startswith(b"\xff") else edfio.read_edf)(
            path, header_encoding="latin-1"
        )
        if edf.reserved.endswith("+D") and not edf.is_continuous:
            raise UserError(
                f"{path} is an interrupted recording (EDF+D). Export each part as a continuous file."
            )
        clock_s = _edf_start(edf)
        channels = [
            _steady(
                signal.label, signal.data, signal.sampling_frequency, signal.physical_dimension, clock_s, path
            )
            for signal in edf.signals
        ]
    if int(head[236:244]) > edf.num_data_records:
        warn(f"{path} is cut short: {edf.num_data_records} of its {int(head[236:244])} records were read.")
    return channels


def is_wfdb(document: Document) -> bool:
    """Many loggers call their text files `.dat` too."""
    if document.suffix != ".dat":
        return document.suffix == ".hea"
    is_text = document.start and not re.search(r"[\x01-\x08\x0e-\x19]", document.start)
    return document.path.with_suffix(".hea").is_file() or not is_text


def read_wfdb(document: Document) -> list[Channel]:
    """A record, given its `.hea` file or the `.dat` beside that."""
    path = document.path
    wfdb = library("wfdb", path)
    header_path = path.with_suffix(".hea")
    if not header_path.is_file():
        raise UserError(f"{path} is read by its WFDB header, which must lie beside it as {header_path.name}.")
    check_limit(header_path, header_path.stat().st_size, MAX_LABEL_BYTES, "bytes")
    name = str(path.absolute().with_suffix(""))
    with parsing(path, "WFDB"):
        _check_claims(wfdb.rdheader(name), header_path)
        record = wfdb.rdrecord(name, smooth_frames=False)
        clock_s = _clock(record.base_date, record.base_time)
        signals = zip(record.sig_name, record.e_p_signal, record.samps_per_frame, record.units, strict=True)
        return [
            _steady(label or f"signal_{number}", values, record.fs * per_frame, unit, clock_s, path)
            for number, (label, values, per_frame, unit) in enumerate(signals, start=1)
        ]


def _check_claims(header: Any, path: Path) -> None:
    check_limit(path, header.n_sig, MAX_COLUMNS, "channels")
    per_frame = getattr(header, "samps_per_frame", None) or [1] * header.n_sig
    samples = (header.sig_len or 0) * sum(count or 1 for count in per_frame)
    check_limit(path, samples, MAX_VALUES, "samples")
    files = [path.with_name(name) for name in set(getattr(header, "file_name", None) or ()) - {"~"}]
    if absent := [file for file in files if not file.is_file()]:
        raise UserError(
            f"{path} keeps its samples in {absent[0].name}, which is missing. Put it beside the header."
        )
    size = sum(file.stat().st_size for file in files)
    if files and samples > size and not set(header.fmt) & set(PACKED_WFDB_FORMATS):
        raise UserError(
            f"{path} claims {samples:,} samples, but its files have {size:,} bytes. Copy them again."
        )


def _steady(
    name: str, values: np.ndarray, rate: float, unit: str, clock_s: float | None, path: Path
) -> Channel:
    if not 0 < rate < np.inf:
        raise UserError(f"{path} gives {name} a sample rate of {rate:g} Hz. Export it again.")
    unit = unit_of(name, unit)
    valid = np.flatnonzero(np.isfinite(without_lost_pulse(name.strip(), values, path)))
    invalid = len(values) - len(valid)
    return Channel(name.strip(), valid / rate, values[valid], float(rate), unit, clock_s, invalid=invalid)


def _edf_start(edf: Any) -> float | None:
    for day in (lambda: edf.startdate, lambda: None):  # an anonymised file keeps only the time of day
        try:
            return _clock(day(), edf.starttime)
        except (ValueError, IndexError):
            continue
    return None


def _clock(day: date | None, start: time | None) -> float | None:
    return None if start is None else datetime.combine(day or date(1970, 1, 1), start, UTC).timestamp()
