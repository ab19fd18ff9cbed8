"""What a channel's name says about the sensor behind it."""

import re

import numpy as np

from zoo.errors import warn
from zoo.io.names import plain_header, words_of
from zoo.io.units import split_header

KIND_WORDS = {
    "ecg": {"ecg", "ekg", "electrocardiogram"},
    "ppg": {"ppg", "pleth", "bvp", "plethysmogram", "photoplethysmogram"},
}
DERIVED_WORDS = {
    "hr",
    "rate",
    "bpm",
    "rr",
    "ibi",
    "peak",
    "peaks",
    "quality",
    "sqi",
    "status",
    "time",
    "timestamp",
}
_LEAD = re.compile(r"(?:e[ck]g)?(?:lead|ml)?(i{1,3}|av[rlf]|v[1-6]?|mcl1)(?:e[ck]g)?")
_HEART_RATE = re.compile(r"hr|heartrate|pulse|pulserate|puls|herzfrequenz|bpm|(?:hr|heartrate|pulse)bpm")


def kind_of(name: str) -> str | None:
    """`ecg` for `ECG II` or `A1 (ECG)`, and `ppg` for `BVP`. A value derived from either is neither."""
    words = {word.rstrip("0123456789") for word in words_of(name)}
    kinds = [kind for kind, own in KIND_WORDS.items() if words & own]
    return kinds[0] if len(kinds) == 1 and not words & DERIVED_WORDS else None


def lead_of(name: str) -> str | None:
    """`ii` for `II`, `ECG II`, `Lead II` and `MLII`."""
    found = _LEAD.fullmatch(re.sub(r"\W", "", plain_header(split_header(name)[0])))
    return found[1] if found else None


def without_lost_pulse(header: str, values: np.ndarray, place: object) -> np.ndarray:
    """A monitor writes a heart rate of 0, or below, while it has no contact. Those become NaN."""
    name, unit = split_header(header)
    words = set(words_of(name))
    is_named = _HEART_RATE.fullmatch(plain_header(name)) or {"heart", "rate"} <= words
    is_pulse = is_named or (unit == "bpm" and words & {"hr", "heart", "pulse"})
    if not is_pulse or words & {"variability", "zone", "change", "delta", "status", "quality"}:
        return values
    # A normalised or differenced one lies about zero, and keeps all its values.
    if not (lost := values <= 0).any() or (values[lost] % 1).any():
        return values
    total = np.count_nonzero(~np.isnan(values))
    warn(f"{place}: {name} is 0 in {lost.sum()} of {total} samples, as without contact. They were left out.")
    return np.where(lost, np.nan, values)
