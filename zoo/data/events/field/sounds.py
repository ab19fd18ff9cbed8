"""The sounds that field conditions are mixed from, by kind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoo.data.cache import cached_audio
from zoo.data.events.negatives import kind_of
from zoo.data.recordings import Recording
from zoo.data.synthesis import held_out
from zoo.signals.events.stretches import runs_of

Synthesiser = Callable[[int, Generator], np.ndarray]

SYNTHETIC: dict[str, Synthesiser] = {"gusts": held_out.gusts, "sawing": held_out.sawing}
STAND_INS: dict[str, Synthesiser] = {
    "animals": held_out.calls,
    "footsteps": held_out.thuds,
    "machines": held_out.drone,
    "speech": held_out.calls,
    "things": held_out.thuds,
    "traffic": held_out.drone,
    "water": held_out.drone,
    "wind": held_out.gusts,
    "words": held_out.calls,
}
LONGEST_EXCERPT_S = 60
LONGEST_BURST_S = 2.5
FRAME_S = 0.02


@dataclass(frozen=True)
class Sounds:
    """A sound's kind is the name of its folder.

    For a kind that is missing, the sounds in folders of other names and a made-up one stand in.
    """

    recordings: Sequence[Recording]
    sample_rate: int

    def missing_kinds(self) -> list[str]:
        return sorted(set(STAND_INS) - set(map(kind_of, self.recordings)))

    def draw(self, kind: str, rng: Generator) -> np.ndarray:
        """An excerpt of one source, at a power of 1."""
        audio = np.asarray(self._source(kind, rng))
        length = LONGEST_EXCERPT_S * self.sample_rate
        start = round(rng.random() * max(0, len(audio) - length))
        return unit_power(audio[start : start + length])

    def bed(self, kind: str, length: int, rng: Generator) -> np.ndarray:
        """Sources end to end, at a power of 1."""
        pieces = [self.draw(kind, rng)]
        pieces[0] = np.roll(pieces[0], -round(rng.random() * len(pieces[0])))
        while sum(map(len, pieces)) < length:
            pieces.append(self.draw(kind, rng))
        return unit_power(np.concatenate(pieces)[:length])

    def bursts(self, kind: str, rng: Generator) -> list[np.ndarray]:
        """The single steps, words or calls of one source."""
        audio, hop = self.draw(kind, rng), round(FRAME_S * self.sample_rate)
        level = np.pad(audio, (0, -len(audio) % hop)).reshape(-1, hop).std(axis=1)
        runs = runs_of(level > 0.03 * level.max(), round(0.14 / FRAME_S))
        longest = round(LONGEST_BURST_S / FRAME_S)
        loud = [(start, stop) for start, stop in runs if level[start:stop].max() > 0.2 * level.max()]
        return [audio[start * hop : min(stop + 2, start + longest) * hop] for start, stop in loud] or [audio]

    def _source(self, kind: str, rng: Generator) -> np.ndarray:
        if kind in SYNTHETIC:
            return SYNTHETIC[kind](self.sample_rate, rng)
        own = [sound for sound in self.recordings if kind_of(sound) == kind]
        choices = own or [sound for sound in self.recordings if kind_of(sound) not in STAND_INS]
        if own or (choices and rng.random() < 0.5):
            audio = cached_audio(choices[rng.integers(len(choices))].path, self.sample_rate)
            if len(audio):
                return audio
        return STAND_INS[kind](self.sample_rate, rng)


def unit_power(audio: np.ndarray) -> np.ndarray:
    return audio / max(float(audio.std()), 1e-9)
