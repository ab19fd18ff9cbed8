"""The named conditions. A scene is seeded by its condition and by its recording's name or its number."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoo.data.events.field.effects import (
    Band,
    Effect,
    Footsteps,
    Saturated,
    Silenced,
    Sustained,
    Tempo,
    WithNoise,
    placed,
)
from zoo.data.events.field.sounds import Sounds, unit_power
from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.synthesis.held_out import between, drone

SCENE_S = 20


@dataclass(frozen=True)
class Repeated:
    """Bursts of a kind at a steady pace. In half of the scenes two sources take turns, as phases do."""

    kind: str
    pause_s: tuple[float, float]

    def __call__(self, sounds: Sounds, length: int, rng: Generator) -> np.ndarray:
        sources = [sounds.bursts(self.kind, rng) for _ in range(rng.integers(1, 3))]
        burst_s = np.mean([np.median([len(burst) for burst in own]) for own in sources]) / sounds.sample_rate
        step_s = burst_s + between(rng, *self.pause_s)
        times_s = np.cumsum(step_s * rng.uniform(0.95, 1.05, int(SCENE_S / step_s) + 1)) - 0.8 * step_s
        turns = (
            placed(own, times_s[turn :: len(sources)], length, sounds.sample_rate, rng)
            for turn, own in enumerate(sources)
        )
        return np.sum([unit_power(turn) for turn in turns], axis=0)


@dataclass(frozen=True)
class Continuous:
    kinds: Sequence[str]

    def __call__(self, sounds: Sounds, length: int, rng: Generator) -> np.ndarray:
        return sounds.bed(self.kinds[int(rng.integers(len(self.kinds)))], length, rng)


FOR_ANY_EVENTS: dict[str, Sequence[Effect]] = {
    "recorded": (),
    "wind": (WithNoise(["wind", "gusts"], 5),),
    "traffic": (WithNoise(["traffic"], 5),),
    "outdoors": (WithNoise(["wind", "traffic", "animals"], 5),),
    "speech": (WithNoise(["speech"], 5),),
    "narrow": (Band(300, 3400),),
    "saturated": (Saturated(0.2),),
}
FOR_RHYTHMS: dict[str, Sequence[Effect]] = {
    "tempo_0.5": (Tempo(0.5),),
    "tempo_2": (Tempo(2),),
    "tempo_3": (Tempo(3),),
    "tempo_4": (Tempo(4),),
    "steps_out_of_step": (Tempo(2), Footsteps(5)),
    "steps_in_step": (Tempo(2), Footsteps(5, in_step=True)),
    "long_run": (Tempo(2.5), Sustained(SCENE_S), Footsteps(10), WithNoise(["wind", "gusts"], 10)),
    "in_mouth": (Tempo(2), Saturated(0.4), Band(30, 600)),
    "silent_inhales": (Silenced("inhale"),),
}
WITH_EVENTS = FOR_ANY_EVENTS | FOR_RHYTHMS
WITHOUT_EVENTS: dict[str, Repeated | Continuous] = {
    "only_steps": Repeated("footsteps", (0.05, 0.5)),
    "only_words": Repeated("words", (0.15, 1.5)),
    "only_animals": Repeated("animals", (0.2, 2)),
    "only_things": Repeated("things", (0.1, 1.5)),
    "only_sawing": Continuous(["sawing"]),
    "only_speech": Continuous(["speech"]),
    "only_surroundings": Continuous(["wind", "gusts", "water", "traffic", "machines"]),
}
HARD = ("tempo_3", "steps_out_of_step", "outdoors")


def conditions_for(periodic: bool) -> list[str]:
    return [*(WITH_EVENTS if periodic else FOR_ANY_EVENTS), *WITHOUT_EVENTS]


def groups_for(periodic: bool) -> dict[str, list[str]]:
    """The conditions that are also scored together."""
    return ({"hard": list(HARD)} if periodic else {}) | {
        "with_events": list(WITH_EVENTS if periodic else FOR_ANY_EVENTS),
        "without_events": list(WITHOUT_EVENTS),
    }


def scene_with_events(condition: str, name: str, take: LabelledAudio, sounds: Sounds) -> LabelledAudio:
    rng = _generator(condition, name)
    for effect in WITH_EVENTS[condition]:
        take = effect(take, sounds, rng)
    return take


def scene_without_events(condition: str, number: int, sounds: Sounds) -> LabelledAudio:
    """The sounds lie over a faint drone, because a real microphone never gives digital silence."""
    rng, length = _generator(condition, str(number)), SCENE_S * sounds.sample_rate
    audio = unit_power(WITHOUT_EVENTS[condition](sounds, length, rng))
    audio = audio + between(rng, 0.003, 0.1) * np.resize(drone(sounds.sample_rate, rng), length)
    return LabelledAudio(
        (audio * between(rng, 0.1, 1) / np.abs(audio).max()).astype(np.float32), sounds.sample_rate
    )


def _generator(*names: str) -> Generator:
    return np.random.default_rng([zlib.crc32(name.encode(errors="replace")) for name in names])
