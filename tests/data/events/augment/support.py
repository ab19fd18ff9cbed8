import numpy as np

from zoo.data.events.labelled_audio import LabelledAudio
from zoo.runtime.events.timeline.events import Event

RATE, ROOM = 8000, 1e-3


def breaths(cycles=3):
    """An inhale and an exhale of 0.6 s in every 2 s, over the steady noise of a room."""
    events = [Event(n + 0.2, n + 0.8, ("inhale", "exhale")[n % 2]) for n in range(2 * cycles)]
    level = np.full(2 * cycles * RATE, ROOM)
    for event in events:
        level[round(event.start_s * RATE) : round(event.end_s * RATE)] = 0.2
    return LabelledAudio(
        (level * np.random.default_rng(0).normal(size=len(level))).astype(np.float32), RATE, events
    )


def during(take, start_s, end_s):
    return take.audio[round(start_s * RATE) : round(end_s * RATE)]
