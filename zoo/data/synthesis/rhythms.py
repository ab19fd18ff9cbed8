"""Breathing through unusual microphones, and rhythmic sounds that are not breathing.

Each source takes the samples' times, and gives audio at RATE and its breaths a minute.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal

from zoo.data.synthesis.breath import breathing

RATE = 8000


def simulate(name: str, duration_s: float, rng: Generator) -> tuple[np.ndarray, float]:
    """Audio at RATE, and its breaths a minute."""
    audio, rate_per_min = SOUNDS[name](np.arange(round(duration_s * RATE)) / RATE, rng)
    audio = audio / (np.abs(audio).max() + 1e-9) + rng.normal(0, _between(rng, 1e-4, 3e-3), len(audio))
    return (audio * _between(rng, 0.1, 0.9)).astype(np.float32), rate_per_min


def _phone(times_s: np.ndarray, rng: Generator, fastest: float = 135) -> tuple[np.ndarray, float]:
    voice = np.random.default_rng([int(rng.integers(1 << 30)), 0])
    rate_per_min = _between(rng, 7, fastest)
    return breathing(rate_per_min, len(times_s) / RATE, RATE, voice, rng)[0], rate_per_min


def _stethoscope(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    breath, rate_per_min = _phone(times_s, rng, 50)
    breath = _band(breath, 80, _between(rng, 400, 1000))
    return breath / breath.std() * _between(rng, 0.03, 0.5) + _heart(times_s, rng)[0], rate_per_min


def _in_mouth(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    """A microphone in a runner's mouth: overdriven and dull, with a short dip between the breaths."""
    rate_per_min = float(np.clip(45 * np.exp(rng.normal(0, 0.27)), 22, 85))
    breaths = _cycles(times_s, rate_per_min, 0.09 * rng.random(), rng)
    number, phase = breaths.astype(int), breaths % 1
    count, turn = number[-1] + 2, rng.uniform(0.38, 0.62)

    def dip(at: float, width_s: float, depth_db: float, missed: float) -> np.ndarray:
        nearest = np.round(breaths - at).astype(int).clip(0)
        widths = width_s * rate_per_min / 60 * np.exp(rng.normal(0, 0.25, count))[nearest]
        depths_db = (depth_db * rng.uniform(0.6, 1.2, count) * (rng.random(count) > missed))[nearest]
        return depths_db * np.exp(-(((breaths - at - nearest) / (0.55 * widths)) ** 4))

    level_db = rng.normal(0, 2.5, count)[number] - dip(0, rng.uniform(0.08, 0.25), rng.uniform(15, 45), 0.04)
    level_db -= dip(
        turn, rng.uniform(0.04, 0.16), rng.choice([0, 1, 1]) * rng.uniform(3, 35), 0.3 * rng.random()
    )
    corner_hz = _between(rng, 90, 500)
    first, second = (
        _noise(len(times_s), 20, corner_hz * np.exp(rng.normal(0, 0.3)), rng, 1) for _ in range(2)
    )
    air = np.where(phase < turn, first, second * 10 ** (rng.normal(0, 5) / 20)) * 10 ** (level_db / 20)
    steps = np.exp(-(_cycles(times_s, rng.uniform(140, 190), 0.02, rng) % 1) / 0.1)
    air += _noise(len(times_s), 20, 150, rng) * (
        _between(rng, 0.005, 0.3) * steps + _between(rng, 0.003, 0.06)
    )
    driven = (air * _between(rng, 0.7, 25)).clip(-1, 1)
    dull = _band(driven, 10, rng.uniform(450, 750), int(rng.choice([4, 8])))
    return (dull * _between(rng, 0.5, 2)).clip(-1, 1), 60 * (breaths[-1] - breaths[0]) / times_s[-1]


def _heart(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    per_min = _between(rng, 45, 170)
    since_s = _cycles(times_s, per_min, 0.03, rng) % 1 * 60 / per_min
    gap_s, width_s = 0.33 * (60 / per_min) ** 0.5, rng.uniform(0.015, 0.04)
    thumps = sum(
        rng.uniform(0.4, 1) * np.exp(-(((since_s - at) / width_s) ** 2)) for at in (0.06, 0.06 + gap_s)
    )
    sound = _noise(len(times_s), 20, _between(rng, 60, 160), rng, 3) * (thumps + _between(rng, 0.02, 0.2))
    hiss = _between(rng, 0.003, 0.05) * _noise(len(times_s), 20, _between(rng, 200, 1500), rng, 1)
    return 3 * sound + hiss, 0.0


def _music(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    """Voices that strike or swell notes of one scale, over drums."""
    beats, audio = times_s * _between(rng, 50, 180) / 60, np.zeros(len(times_s))
    root_hz, bar = _between(rng, 55, 110), int(rng.choice([2, 3, 4, 4, 8]))
    for _ in range(rng.integers(1, 5)):
        number, since = np.divmod(beats / rng.choice([0.5, 1, 1, 2, bar]), 1)
        tune = rng.choice([0, 2, 4, 5, 7, 9, 12], bar * rng.integers(1, 5)) + 12 * rng.integers(4)
        turns = (root_hz * 2 ** (tune / 12))[number.astype(int) % len(tune)].cumsum() / RATE % 1
        shape = np.linspace(0, 2 * np.pi, 256, endpoint=False)
        wave = sum(rng.random() * np.sin(k * shape) / k ** rng.uniform(0, 2) for k in range(1, 8))
        attack = np.minimum(since / _between(rng, 0.01, 0.5), 1)
        loudness = attack * np.exp(-since * rng.uniform(0, 5)) * (1 - since**8)
        audio += _between(rng, 0.3, 1) * np.asarray(wave)[(turns * 256).astype(int)] * loudness
    for low_hz, high_hz, parts in ((30, 120, 1), (200, 3000, 1), (2000, 3900, 2))[: rng.integers(4)]:
        number, since = np.divmod(beats * parts, 1)
        strikes = (rng.random(bar * parts) < 0.6)[number.astype(int) % (bar * parts)]
        drum = _between(rng, 0.2, 2) * strikes * np.exp(-since / _between(rng, 0.04, 0.25))
        audio += drum * _noise(len(times_s), low_hz, high_hz, rng)
    return audio, 0.0


def _machine(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    """A hum or a rasp that swells, beeps or thumps in a cycle."""
    phase = _cycles(times_s, _between(rng, 8, 250), 0.04 * rng.random(), rng) % 1
    swell = np.sin(np.pi * phase) ** _between(rng, 0.5, 6)
    envelopes = (swell, phase < rng.uniform(0.1, 0.7), np.exp(-phase / _between(rng, 0.02, 0.2)))
    envelope = envelopes[rng.integers(3)]
    teeth_hz = _between(rng, 25, 900) * (1 + rng.choice([0, 1]) * rng.uniform(0, 0.6) * swell)
    teeth = teeth_hz.cumsum() / RATE % 1
    hiss = _noise(len(times_s), _between(rng, 30, 800), _between(rng, 1000, 3900), rng)
    tone = _band(np.exp(-teeth * _between(rng, 1, 10)), 40, _between(rng, 500, 3900))
    sound = tone / tone.std() + _between(rng, 0.03, 1) * hiss * (1 - teeth) ** 2
    return sound * (envelope + _between(rng, 0.005, 0.5)), 0.0


def _strokes(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    """A saw or a brush, to and fro: noise in a breath's rhythm, but chopped by its teeth, or ringing."""
    strokes = _cycles(times_s, _between(rng, 60, 330), 0.06 * rng.random(), rng)
    speed = np.sin(np.pi * (strokes % 1)).clip(0)
    teeth = (_between(rng, 25, 500) * (1 + rng.choice([0, 1]) * (speed - 0.6))).cumsum() / RATE % 1
    depth = rng.uniform(0.5, 1)
    shapes = (teeth ** rng.uniform(0.3, 1), teeth < 0.5, np.sin(np.pi * teeth) ** 2)
    chopping = 1 - depth * shapes[rng.integers(3)]
    to, fro = (
        _noise(len(times_s), _between(rng, 100, 1500), _between(rng, 2000, 3900), rng) for _ in range(2)
    )
    ring_hz = _between(rng, 300, 3500)
    ring = rng.choice([0, 0, 1]) * _noise(len(times_s), ring_hz, 1.02 * ring_hz, rng, 1)
    rasp = np.where(strokes % 2 < 1, to, fro * _between(rng, 0.3, 1)) * chopping + ring
    return rasp * speed ** rng.uniform(0.4, 2), 0.0


def _gusts(times_s: np.ndarray, rng: Generator) -> tuple[np.ndarray, float]:
    """Noise that swells without rhythm, and may overdrive the microphone."""
    level_db = sum(
        rng.uniform(0, most_db)
        * np.interp(times_s / over_s, np.arange(len(times_s) // 400), rng.normal(size=len(times_s) // 400))
        for over_s, most_db in ((_between(rng, 0.6, 5), 8), (_between(rng, 0.06, 0.4), 5))
    )
    wind = _noise(len(times_s), 20, _between(rng, 60, 3000), rng, 1) * 10 ** (level_db / 20)
    return _band((wind * _between(rng, 0.02, 6)).clip(-1, 1), 10, _between(rng, 450, 3900), 4), 0.0


def _cycles(times_s: np.ndarray, per_min: float, unevenness: float, rng: Generator) -> np.ndarray:
    """The number of cycles that have passed at each time, with their fraction."""
    count = int(2 * times_s[-1] * per_min / 60) + 4
    ends_s = (60 / per_min * np.exp(rng.normal(0, unevenness, count))).cumsum()
    return np.interp(times_s, ends_s - 60 / per_min * rng.uniform(1.3, 2.3), np.arange(count))


def _noise(length: int, low_hz: float, high_hz: float, rng: Generator, order: int = 2) -> np.ndarray:
    noise = _band(rng.standard_normal(length), low_hz, high_hz, order)
    return noise / noise.std()


def _band(audio: np.ndarray, low_hz: float, high_hz: float, order: int = 2) -> np.ndarray:
    return signal.sosfilt(signal.butter(order, [low_hz, high_hz], "bandpass", fs=RATE, output="sos"), audio)


def _between(rng: Generator, lowest: float, highest: float) -> float:
    """A log-uniform draw. `noise.log_uniform` rounds otherwise, and would change these sounds."""
    return float(lowest * (highest / lowest) ** rng.random())


SOUNDS: dict[str, Callable[[np.ndarray, Generator], tuple[np.ndarray, float]]] = {
    "phone": _phone,
    "stethoscope": _stethoscope,
    "in_mouth": _in_mouth,
    "heart": _heart,
    "music": _music,
    "machine": _machine,
    "strokes": _strokes,
    "gusts": _gusts,
}
