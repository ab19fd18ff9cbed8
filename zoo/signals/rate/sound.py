"""Sound as traces: the level of each band, and four measures of timbre, 25 times a second.

The levels swing with each breath. The timbre tells its even rush from voices, tones and knocks.
"""

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from zoo.io.audio.offset import OffsetRemover
from zoo.signals.rate.kinds import BAND_EDGES_HZ, FRAME_RATE, SILENCE_DB, TRACES

SAMPLE_RATE = 8000
HOP, WINDOW = SAMPLE_RATE // FRAME_RATE, 512
FRAMES = 256  # at a time, so that their spectra stay in the processor's cache
ENVELOPE_BINS = 17  # a spectrum's envelope is its mean over these: wider than a voice's harmonics lie apart
PITCH_LAGS = slice(12, 112)  # 70 to 670 Hz
SLICES = 8  # of a frame, whose energies show a crackle


class SoundMeter:
    """Mono float32 at any rate in, [frames, traces] out. Frame `n` is centred on `n / FRAME_RATE` seconds."""

    def __init__(self, sample_rate: float) -> None:
        self._offset = OffsetRemover(sample_rate)
        self._resampler = soxr.ResampleStream(sample_rate, SAMPLE_RATE, 1)
        self._samples = np.zeros(WINDOW // 2, np.float32)
        self._last_detail = np.zeros((1, WINDOW // 2 + 1), np.float32)

    def feed(self, chunk: np.ndarray) -> np.ndarray:
        return self._frames(self._resampler.resample_chunk(self._offset.feed(chunk)))

    def flush(self) -> np.ndarray:
        rest = self._resampler.resample_chunk(self._offset.flush(), last=True)
        return self._frames(np.pad(rest, (0, WINDOW // 2 - 1)))

    def _frames(self, samples: np.ndarray) -> np.ndarray:
        self._samples = np.concatenate([self._samples, samples])
        if len(self._samples) < WINDOW:
            return np.empty((0, len(TRACES["audio"])), np.float32)
        frames = sliding_window_view(self._samples, WINDOW)[::HOP]
        self._samples = self._samples[len(frames) * HOP :]
        return np.vstack([self._measures(frames[at : at + FRAMES]) for at in range(0, len(frames), FRAMES)])

    def _measures(self, frames: np.ndarray) -> np.ndarray:
        spectra = np.fft.rfft(frames * _TAPER)
        power = spectra.real**2 + spectra.imag**2 + np.float32(10 ** (SILENCE_DB / 10))
        levels_db = 10 * np.log10(power @ _BANDS)
        logs = np.log(power)
        envelope = logs @ _SMOOTHING
        # Louder bins count more, so that the empty part of a narrow recording counts not at all.
        weights = np.exp((envelope - envelope.max(axis=1, keepdims=True)) / 8)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        detail = (logs - envelope).clip(-3, 6) * weights
        roughness = np.linalg.norm(detail, axis=1, keepdims=True)
        detail /= roughness + 1e-3
        voicing = (detail @ _PITCHES).max(axis=1) / weights.sum(axis=1) ** 0.5
        steadiness = (detail * np.vstack([self._last_detail, detail[:-1]])).sum(axis=1)
        self._last_detail = detail[-1:]
        edges = np.diff(frames[:, (WINDOW - HOP) // 2 - 1 : (WINDOW + HOP) // 2]).reshape(
            len(frames), SLICES, -1
        )
        crackle = np.log(np.einsum("fsn,fsn->fs", edges, edges) + np.float32(1e-16)).std(axis=1)
        timbre = np.column_stack([voicing, steadiness, roughness[:, 0], np.tanh(crackle)])
        # Silence must be flat, and not rounding error that CLIE would amplify.
        timbre[levels_db.max(axis=1) < SILENCE_DB + 0.01] = 0
        return np.hstack([levels_db, timbre]).round(3)


def _means_over(chosen: np.ndarray) -> np.ndarray:
    return (chosen / chosen.sum(axis=0)).astype(np.float32)


_BINS = np.arange(WINDOW // 2 + 1)[:, None]
_TAPER = (np.hanning(WINDOW + 1)[:-1] / WINDOW).astype(np.float32)
_BANDS = _means_over(
    np.digitize(_BINS * SAMPLE_RATE / WINDOW, BAND_EDGES_HZ) == np.arange(1, len(BAND_EDGES_HZ))
)
_SMOOTHING = _means_over(np.abs(_BINS - _BINS.T) <= ENVELOPE_BINS // 2)
_PITCHES = np.cos(2 * np.pi * _BINS * np.arange(WINDOW)[PITCH_LAGS] / WINDOW).astype(np.float32)
