"""Units: their many spellings, where a header states one, and the factors between them."""

import math
import re

from zoo.io.limits import MAX_NAME_LENGTH
from zoo.io.names import plain, words_of

# Per quantity: our spelling -> (its size in the first unit, other spellings without case or spaces).
QUANTITIES: dict[str, dict[str, tuple[float, str]]] = {
    "time": {
        "s": (1, "sec secs second seconds sek"),
        "ms": (1e-3, "msec msecs millis millisecond milliseconds"),
        "us": (1e-6, "μs usec micros microsecond microseconds"),
        "ns": (1e-9, "nsec nanos nanosecond nanoseconds"),
        "min": (60, "mins minute minutes"),
        "h": (3600, "hour hours"),
    },
    "acceleration": {
        "m/s2": (1, "m/s^2 m/(s^2) m/(sec^2) m/s/s m/s**2 m/sec2 m/sec^2 ms-2 ms^-2 m.s-2 m_s2 mps2 ms2"),
        "g": (9.80665, "gs g's"),
        "mg": (9.80665e-3, "milli-g"),
        "1/64 g": (9.80665 / 64, ""),  # Empatica's
    },
    "angular velocity": {
        "rad/s": (1, "rad/sec rads-1 rad_s radians/s radians/second"),
        "deg/s": (math.pi / 180, "°/s o/s °/sec deg/sec deg_s dps degrees/s degrees/sec degrees/second"),
        "mdps": (math.pi / 180e3, "mdeg/s"),
    },
    "angle": {"rad": (1, "radians"), "deg": (math.pi / 180, "° degrees")},
    "speed": {"m/s": (1, "m_s mps m/sec"), "km/h": (1 / 3.6, "kmh km_h kph kmph"), "mph": (0.44704, "mi/h")},
    "length": {"m": (1, "metres meters"), "km": (1000, ""), "mi": (1609.344, "miles"), "ft": (0.3048, "")},
    "frequency": {"bpm": (1, "1/min /min per_min beats/min breaths/min min-1"), "Hz": (60, "1/s")},
    "voltage": {"V": (1, "volt volts"), "mV": (1e-3, ""), "uV": (1e-6, "μv")},
    "magnetic field": {"uT": (1, "μt microtesla"), "gauss": (100, ""), "milligauss": (0.1, "mgauss")},
    "concentration": {"mmol/L": (1, "mmol_l")},
}
_SIZES = {unit: (name, size) for name, units in QUANTITIES.items() for unit, (size, _) in units.items()}
_SPELLINGS = {
    spelling: unit
    for units in QUANTITIES.values()
    for unit, (_, others) in units.items()
    for spelling in [plain(unit), *others.split()]
}
# Recognised in headers and unit rows, and never converted.
_OTHERS = {"%", "°c", "°f", "degc", "c", "w", "kg", "cm", "mm", "n", "nu", "au", "a.u.", "rpm", "spm", "mmhg"}
_OTHERS |= {"pa", "hpa", "kpa", "ohm", "ohms", "kohm", "kohms", "db", "counts", "samples"}
_OTHERS |= {"no_units", "local_flux", "degreescelsius", "ticks", "lsb"}
_MAGNETIC = re.compile(r"mag(?:n|net\w*|s|[xyz])?|compass|field|[bhm][xyz]")
_BRACKETED = re.compile(
    r"(?P<name>.*\S)\s*(?P<open>[(\[\uff08])(?P<unit>(?:[^()\[\]]|\([^()]*\))*)[)\]\uff09]"
)
# After an underscore these are as likely a lead, an axis or a minimum as a unit.
_DOUBTFUL_ENDINGS = {"v", "m", "h", "mi", "gs", "min"}


def unbracketed(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text


def known_unit(text: str) -> str | None:
    """Our spelling of a unit, or None for one that cannot be converted."""
    return _SPELLINGS.get(plain(unbracketed(text)).replace("\u2212", "-").replace("\xb7", "."))


def unit_of(name: str, text: str) -> str:
    """Our spelling of a channel's unit. Its name tells gauss from gravity, and siemens from seconds."""
    known, written, words = known_unit(text), unbracketed(text), words_of(name)
    if known in ("g", "mg") and not any(word.startswith("acc") for word in words):
        has_axis = any(word[-1] in "xyz" for word in words)
        if any(map(_MAGNETIC.fullmatch, words)) and ("G" in written or has_axis):
            return "gauss" if known == "g" else "milligauss"
    if re.fullmatch("[munµμ]S", written) and re.search("eda|gsr|scl|scr|conduct|skin", plain(name)):
        return f"{(known or written)[0]}S"
    return known or written


def quantity_of(unit: str) -> str | None:
    known = known_unit(unit)
    return _SIZES[known][0] if known else None


def unit_factor(old: str, new: str) -> float | None:
    """What turns values in `old` into values in `new`, or None if they do not measure the same thing."""
    if plain(old) == plain(new):
        return 1.0
    first, second = known_unit(old), known_unit(new)
    if not first or not second or _SIZES[first][0] != _SIZES[second][0]:
        return None
    return _SIZES[first][1] / _SIZES[second][1]


def is_unit(text: str) -> bool:
    """Whether it is one of ours, another common one, or a notation of times such as `hh:mm:ss`."""
    if len(text) > MAX_NAME_LENGTH:
        return False
    notation = re.fullmatch(r"[^\W\d]{1,4}/[^\W\d]{1,4}|[ymd/. -]*[hms]+(?::[hms]+)+[.\w]*", plain(text))
    return bool(known_unit(text) or plain(text) in _OTHERS or notation) and plain(text) != "n/a"


def bare_name(header: str) -> str:
    """The header without a unit in brackets."""
    name, unit = split_header(header)
    return name if unit and _BRACKETED.fullmatch(header) else header


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in `Acc X (g)`, `Time [s]` or `gyro_x_deg_s`. The unit is '' if unstated."""
    if len(header) > MAX_NAME_LENGTH:
        return header, ""
    if parts := _BRACKETED.fullmatch(header):
        unit = parts["unit"].strip()
        if is_unit(unit) or (parts["open"] == "[" and not unit.isdigit()):  # not `Gyro (left)` or `dV[1]`
            return parts["name"], unit_of(parts["name"], unit) if unit else ""
    for gap in re.finditer(r"(?<=\w)(?: in | / |, |[_ /])", header):
        name, ending = header[: gap.start()], header[gap.end() :]
        doubtful = ending.lower() in _DOUBTFUL_ENDINGS and not plain(name).endswith("time")
        if not doubtful and known_unit(ending):
            return name, unit_of(name, ending)
    return header, ""
