"""The kinds of channel, and the traces (derived respiratory signals) that each gives."""

from collections.abc import Mapping

import numpy as np

AUDIO = "audio"
FRAME_RATE = 25  # of a sound's traces
BAND_EDGES_HZ = (30, 60, 95, 140, 200, 280, 380, 500, 660, 880, 1200, 1700, 2400, 3100, 3800)
BANDS = len(BAND_EDGES_HZ) - 1
SILENCE_DB = -150.0
LONGEST_BEAT_S = 3.0  # a longer interval is a gap in the beats
TRACES = {
    "raw": ("signal",),
    "ppg": ("baseline", "amplitude", "interval", "width"),
    "ecg": ("baseline", "amplitude", "interval", "slope"),
    "beats": ("interval",),
    AUDIO: (*(f"{hz} Hz" for hz in BAND_EDGES_HZ[:-1]), "voicing", "steadiness", "roughness", "crackle"),
}


def owners(kinds: Mapping[str, str]) -> list[str]:
    """For each trace, the name of the channel that it comes from."""
    return [name for name, kind in kinds.items() for _ in TRACES[kind]]


def rows_of(kinds: Mapping[str, str]) -> dict[str, slice]:
    """Where each channel's traces lie among all."""
    stops = np.cumsum([len(TRACES[kind]) for kind in kinds.values()]).tolist()
    return {name: slice(*rows) for name, *rows in zip(kinds, [0, *stops], stops, strict=False)}


def is_sound_alone(kinds: Mapping[str, str]) -> bool:
    return set(kinds.values()) == {AUDIO}
