"""A rate model's channels, from a file or from arrays."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoo.errors import UserError, warn
from zoo.extras import needing
from zoo.io.channels import find_name, how_to_declare
from zoo.io.names import words_of
from zoo.io.sensors.columns import TIME_WORDS
from zoo.io.sensors.files import Channel, Reading, check_columns, note_unused_units, pick, read_signals
from zoo.io.sensors.kinds import kind_of, lead_of
from zoo.runtime.rate.beats import read_beats, read_seconds_table
from zoo.signals.rate.kinds import AUDIO

__all__ = ["check_rate", "match_channels", "named_arrays", "read_channels", "read_seconds_table"]

SLOWEST_HZ = {"ecg": 50.0, "ppg": 15.0, "raw": 1.0}
KIND_NAMES = {"ecg": "an ECG", "ppg": "a pulse wave"}
LONGEST_GAP_S = 86_400


def read_channels(
    path: Path,
    kinds: Mapping[str, str],
    reading: Reading | None = None,
    one_of_many: bool = False,
    audio_channel: int | None = None,
) -> dict[str, Channel]:
    """Those of the model's channels that a file has. `one_of_many` may lack a column that `reading` names."""
    reading = reading or Reading()
    if AUDIO in kinds.values():
        return _with_sound(path, kinds, reading, one_of_many, audio_channel)
    if not one_of_many and (strange := [name for name in reading.columns if not _is_known(name, kinds)]):
        raise UserError(
            f"This model has no channel {strange[0]!r} for a column. It reads {', '.join(kinds)}."
        )
    if "beats" in kinds.values():
        return {name: _beat_channel(path, name, reading) for name in kinds}
    available, channels = read_signals(path, reading), {}
    matched = match_channels(available, kinds)
    relied_on = {
        ours: theirs for ours, theirs in reading.columns.items() if ours in matched or not one_of_many
    }
    check_columns(relied_on, available.values(), path)
    if not one_of_many:
        note_unused_units(reading, available.values(), path)
    for name, theirs in matched.items():
        check_rate(f"{path}: {name}", kinds[name], available[theirs].sample_rate)
        _check_gaps(path, available[theirs].times_s)
        channels[name] = available[theirs]
    if missing := [name for name in kinds if name not in channels]:
        unused = [name for name in available if name not in matched.values()]
        hints = "".join(
            f" {hint}" for name in missing if (hint := _hint(name, kinds[name], unused, not channels))
        )
        if not channels:
            raise UserError(
                f"{path} has no channel named {' or '.join(kinds)}; it has {', '.join(unused)}.{hints}"
            )
        warn(
            f"{path} has no {' or '.join(missing)}, so the rate comes from {', '.join(matched.values())} "
            f"alone.{hints}"
        )
    return channels


def _with_sound(
    path: Path, kinds: Mapping[str, str], reading: Reading, one_of_many: bool, audio_channel: int | None
) -> dict[str, Channel]:
    """The sound begins with the sensors' first sample."""
    with needing("Sound"):
        from zoo.io.audio.files import audio_info
        from zoo.runtime.rate.sound import is_audio, partner_of, read_sound
        from zoo.runtime.samples import note_unused

    sensors = {name: kind for name, kind in kinds.items() if kind != AUDIO}
    (name,), partner = kinds.keys() - sensors.keys(), partner_of(path) if sensors else None
    sound_file, sensor_file = (path, partner) if is_audio(path) or not sensors else (partner, path)
    channels = read_channels(sensor_file, sensors, reading, one_of_many) if sensor_file else {}
    if sensors and not partner:
        lacking, used = ("sensor", name) if sound_file else ("audio", ", ".join(channels))
        warn(f"{path} has no {lacking} file of the same name, so the rate comes from {used} alone.")
    if sound_file:
        if not sensor_file:
            note_unused(str(path), audio_info(path).sample_rate, None, reading)
        start_s = min((channel.times_s[0] for channel in channels.values()), default=0.0)
        channels[name] = read_sound(sound_file, audio_channel, start_s)
    return channels


def match_channels(available: Mapping[str, Any], kinds: Mapping[str, str]) -> dict[str, str]:
    """The model's names, each with the one in `available` that stands for it.

    That is the same name, the same lead (`MLII` for `II`), or the only one of its kind (`ecg`, `BVP`).
    """
    if available.keys() <= kinds.keys():  # as with nearly every chunk of a stream
        return {name: name for name in kinds if name in available}
    found = {name: _key_of(available, name) for name in kinds}
    for name, kind in kinds.items():
        free = [theirs for theirs in available if theirs not in found.values() and "unmapped " not in theirs]
        alone = list(kinds.values()).count(kind) == 1
        choices = (
            [found[name]] if found[name] else [],
            [find_name(free, kind)] if alone and find_name(free, kind) else [],
            [
                theirs
                for theirs in free
                if kind == "ecg" and lead_of(name) and lead_of(theirs) == lead_of(name)
            ],
            [theirs for theirs in free if alone and kind_of(theirs) == kind],
        )
        found[name] = next((each[0] for each in choices if len(each) == 1), None)
    return {name: theirs for name, theirs in found.items() if theirs}


def check_rate(place: str, kind: str, sample_rate: float) -> None:
    if not SLOWEST_HZ[kind] <= sample_rate < np.inf:
        raise UserError(
            f"{place} is sampled at {sample_rate:g} Hz, but a {kind} channel needs {SLOWEST_HZ[kind]:g} Hz "
            "or more. Check the sample rate and the unit of time."
        )


def named_arrays(
    chunk: Any, names: list[str], kinds: Mapping[str, str] | None = None
) -> dict[str, np.ndarray]:
    """Arrays by name, a table, [samples, channels] in the order of `names`, or a lone channel's array."""
    unused = []
    try:
        if isinstance(chunk, Mapping | pd.DataFrame):
            given = {str(key): values for key, values in dict(chunk).items()}
            matched = match_channels(given, {name: (kinds or {}).get(name, "raw") for name in names})
            arrays = {name: np.asarray(given[theirs], float) for name, theirs in matched.items()}
            unused = [key for key in given if key not in matched.values() and not _is_time(key)]
        else:
            table = np.asarray(chunk, float)
            arrays = dict(zip(names, table.T if table.ndim == 2 else [np.atleast_1d(table)], strict=True))
    except (TypeError, ValueError):
        arrays = {}
    if not arrays or any(array.ndim != 1 for array in arrays.values()):
        raise UserError(
            f"Give a dict with an array of numbers for any of {', '.join(names)}, "
            f"or one array of shape [samples, {len(names)}]."
        )
    if unused:
        warn(f"This model reads {', '.join(names)}, and left out {', '.join(unused)}.")
    return arrays


def _key_of(available: Mapping[str, Any], name: str) -> str | None:
    found = pick(available, name)
    return find_name(available, name) or next(
        (k for k, v in available.items() if v is found is not None), None
    )


def _is_time(name: str) -> bool:
    return not TIME_WORDS.isdisjoint(words_of(name))


def _is_known(name: str, kinds: Mapping[str, str]) -> bool:
    return _is_time(name) or bool(match_channels({name: name}, kinds))


def _hint(name: str, kind: str, unused: Sequence[str], always: bool) -> str:
    """A column is named only where its own name shows that it is of the right kind."""
    likely = [each for each in unused if kind_of(each) == kind or (kind == "ecg" and lead_of(each))]
    if likely:
        return f"To read {likely[0]} as {name}, {how_to_declare('columns', f'{name}={likely[0]}')}."
    remedy = how_to_declare("columns", f"{name}=COLUMN")
    return f"If one is {KIND_NAMES.get(kind, name)}, {remedy}." if always else ""


def _beat_channel(path: Path, name: str, reading: Reading) -> Channel:
    beats_s = read_beats(path, name, reading)
    if len(beats_s) < 2:
        raise UserError(f"{path} holds fewer than two beats. Give a longer recording.")
    _check_gaps(path, beats_s)
    return Channel(name, beats_s, np.ones(len(beats_s)), 1 / float(np.median(np.diff(beats_s))))


def _check_gaps(path: Path, times_s: np.ndarray) -> None:
    if len(jumps := np.flatnonzero(np.diff(times_s) > LONGEST_GAP_S)):
        before_s, after_s = times_s[jumps[0] : jumps[0] + 2]
        raise UserError(
            f"{path}: the time jumps from {before_s:g} s to {after_s:g} s. Mend it, or split the file there."
        )
