"""Labelled breathing, made of shaped noise."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from zoo.io.labels.files import Label


def breathing(
    rate_per_min: float, duration_s: float, sample_rate: int, voice: Generator, rng: Generator
) -> tuple[np.ndarray, list[Label]]:
    """An inhale is a soft, high hiss and an exhale a louder, lower rush. `voice` draws the timbre."""
    centres_hz = {"inhale": voice.uniform(1500, 2600), "exhale": voice.uniform(450, 900)}
    levels = {"inhale": voice.uniform(0.25, 0.6), "exhale": 1.0}
    shares = {"inhale": voice.uniform(0.3, 0.38), "exhale": voice.uniform(0.38, 0.46)}
    pause_share = (1 - sum(shares.values())) / 2

    audio = rng.normal(0, voice.uniform(0.005, 0.03), round(duration_s * sample_rate))
    labels = []
    time_s = -rng.uniform(0, 60 / rate_per_min)  # so that recordings begin anywhere in the cycle
    while time_s < duration_s:
        cycle_s = 60 / rate_per_min * rng.uniform(0.95, 1.05)
        for phase, share in shares.items():
            end_s = time_s + share * cycle_s
            if time_s >= 0 and end_s <= duration_s:
                span = audio[round(time_s * sample_rate) : round(end_s * sample_rate)]
                level = levels[phase] * rng.uniform(0.7, 1.3)
                span += level * _rush(len(span), centres_hz[phase], sample_rate, rng)
                labels.append(Label(time_s, end_s, phase))
            time_s = end_s + pause_share * cycle_s
    return (audio / np.abs(audio).max() * rng.uniform(0.1, 0.9)).astype(np.float32), labels


def _rush(length: int, centre_hz: float, sample_rate: int, rng: Generator) -> np.ndarray:
    band_hz = [centre_hz / 1.8, min(centre_hz * 1.8, 0.48 * sample_rate)]
    sections = signal.butter(2, band_hz, "bandpass", fs=sample_rate, output="sos")
    noise = signal.sosfilt(sections, rng.standard_normal(length))
    return noise / noise.std() * np.sin(np.linspace(0, np.pi, length)).clip(0) ** 0.6
