"""Selecting the sounds that stand out from a recording's noise: the candidates for a cough."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, percentile_filter

from zoo.errors import UserError
from zoo.signals.events.denoising import (
    FRAME_S,
    FREQUENCIES_HZ,
    HOP,
    POOLED_FRAMES,
    RESIDUE,
    WINDOW,
    power_frames,
    subtract_noise,
    track_noise,
)
from zoo.signals.events.stretches import runs_of

CORE_FRAMES, CONTEXT_FRAMES = 64 * POOLED_FRAMES, 24 * POOLED_FRAMES  # 5.9 s, with 2.2 s on each side
MAX_FRAMES = CONTEXT_FRAMES - 2 * POOLED_FRAMES  # 2 s; a longer sound is cut there
BASELINE_FRAMES, BASELINE_PERCENTILE = 301, 10
RISE_FRAMES = 3
LEAD_FRAMES, NEARBY_FRAMES = 8, 86
BAND_STARTS = np.searchsorted(FREQUENCIES_HZ, [0, 350, 600, 900, 1300, 1800, 2400, 3100, 4000, 5000, 6200])


@dataclass(frozen=True)
class Selection:
    above_baseline_db: float = 6.0
    min_duration_s: float = 0.1
    onset_db: float = 8.0  # a rise of this much in 35 ms, averaged over bands, begins a new sound
    onset_gap_s: float = 0.15  # of two onsets closer than this, only the stronger counts
    decay_db: float = 40.0  # a sound ends this far below its peak, though its echo goes on

    def __post_init__(self) -> None:
        if self.min_duration_s < 2 * FRAME_S or self.decay_db <= 0 or self.onset_gap_s < 0:
            raise UserError(
                "model.selection needs min_duration_s of 0.03 or more, decay_db above 0, "
                "and onset_gap_s of 0 or more."
            )

    def spans(self, clean: np.ndarray, noise: np.ndarray) -> list[tuple[int, int]]:
        """The first frame of each sound in a denoised spectrogram, and the frame after its last."""
        level_db = 10 * np.log10(clean.sum(axis=1))
        baseline_db = percentile_filter(level_db, BASELINE_PERCENTILE, min(BASELINE_FRAMES, len(level_db)))
        # Around a sound in digital silence, the residue of the noise is itself above that percentile.
        baseline_db = np.maximum(baseline_db, 10 * np.log10(RESIDUE * noise.sum(axis=1)))
        flux_db = _rise_db(clean)
        strongest = flux_db == maximum_filter1d(flux_db, 2 * round(self.onset_gap_s / FRAME_S) + 1)
        onsets = np.flatnonzero(strongest & (flux_db >= self.onset_db))
        shortest, spans = self.min_duration_s / FRAME_S, []
        for first, last in runs_of(level_db > baseline_db + self.above_baseline_db, max_gap=2):
            if last - first <= shortest:
                continue
            for start, stop in pairwise([first, *onsets[(onsets > first) & (onsets < last)].tolist(), last]):
                own_db = level_db[start : min(stop, start + MAX_FRAMES)]
                loud = np.flatnonzero(own_db > own_db.max() - self.decay_db)
                # The start moves to the steepest rise ahead of where the sound is loud.
                start, stop = start + int(flux_db[start : start + loud[0] + 1].argmax()), start + loud[-1] + 1
                if stop - start > shortest:
                    spans.append((start, int(stop)))
        return spans


def _rise_db(clean: np.ndarray) -> np.ndarray:
    """Spectral flux: how far the bands rise, on average, from just before each frame to just after it."""
    bands_db = np.pad(10 * np.log10(np.add.reduceat(clean, BAND_STARTS, axis=1)), ((2, 1), (0, 0)), "edge")
    return np.maximum(bands_db[RISE_FRAMES:] - bands_db[:-RISE_FRAMES], 0).mean(axis=1)


@dataclass(frozen=True)
class Sound:
    """Powers are denoised, and relative to the sound's loudest frame."""

    start_s: float
    end_s: float
    power: np.ndarray  # [frames, bins]
    envelope: np.ndarray  # [frames]: its sum over the bins
    noise: float  # a frame of what was subtracted
    before: float  # the quietest frame just before it
    loudest_nearby: float  # the loudest frame within a second of it


class SoundSelector:
    """Takes mono audio at 22.05 kHz. Works in fixed blocks, so the sizes of the chunks do not matter."""

    delay_s = (CORE_FRAMES + CONTEXT_FRAMES + 2) * FRAME_S

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self._samples = np.zeros(0, np.float32)
        self._power = power_frames(self._samples)
        self._first_frame = 0  # of those held
        self._core_start = 0
        self._last_stop = 0

    def feed(self, chunk: np.ndarray) -> list[Sound]:
        self._samples = np.concatenate([self._samples, chunk], dtype=np.float32)
        sounds = []
        while len(self._samples) >= (needed := self._frames_wanted() * HOP + WINDOW - HOP):
            sounds += self._next_block(needed, self._core_start + CORE_FRAMES)
        return sounds

    def flush(self) -> list[Sound]:
        return self._next_block(len(self._samples), self._core_start + CORE_FRAMES + CONTEXT_FRAMES)

    def _frames_wanted(self) -> int:
        return self._core_start + CORE_FRAMES + CONTEXT_FRAMES - self._first_frame - len(self._power)

    def _next_block(self, samples: int, core_stop: int) -> list[Sound]:
        fresh = power_frames(self._samples[:samples])
        power, offset = np.concatenate([self._power, fresh]), self._first_frame
        if not len(power):
            return []
        noise = track_noise(power)
        clean, sounds = subtract_noise(power, noise), []
        envelope = clean.sum(axis=1)
        for start, stop in self.selection.spans(clean, noise):
            # Two blocks may see a sound on their border a little differently. It counts once, and not never.
            ours = self._core_start - POOLED_FRAMES <= offset + start < core_stop
            if ours and offset + (start + stop) / 2 > self._last_stop:
                self._last_stop = offset + stop
                start_s, end_s = ((offset + frame + 0.5) * FRAME_S for frame in (start, stop))
                before = envelope[max(0, start - LEAD_FRAMES) : max(1, start)].min()
                nearby = envelope[max(0, start - NEARBY_FRAMES) : stop + NEARBY_FRAMES].max()
                powers = (clean[start:stop], envelope[start:stop], noise[start].sum(), before, nearby)
                peak = envelope[start:stop].max()
                sounds.append(Sound(start_s, end_s, *(each / peak for each in powers)))
        self._samples = self._samples[len(fresh) * HOP :]
        self._core_start, self._first_frame = core_stop, core_stop - CONTEXT_FRAMES
        self._power = power[self._first_frame - offset :]
        return sounds
