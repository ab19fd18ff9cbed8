"""Noticing channels that cancel in their mean, as when one lead is wired the other way round."""

import numpy as np

from zoo.errors import UserError, warn

# The power of the channels' sum over the sum of their powers: 1 for unrelated channels, 0 for opposite ones.
CANCELLED, WEAKENED = 0.1, 0.5
EVERY = 13  # frames: as good as all of them, at a fraction of the cost


class Cancellation:
    def __init__(self) -> None:
        self._mixed = self._apart = 0.0

    def feed(self, frames: np.ndarray) -> None:
        """[frames, channels]. Differences are measured, so that an offset does not count."""
        if frames.shape[1] > 1:
            steps = np.diff(frames[::EVERY].astype(float), axis=0)
            self._mixed += float(np.square(steps @ np.ones(frames.shape[1])).sum())
            self._apart += float(np.square(steps).sum())

    @property
    def share(self) -> float:
        return self._mixed / self._apart if self._apart else 1.0

    def check(self, name: object, refuse: bool = True) -> None:
        message = (
            f"{name} has channels in opposite phase, which cancel when they are averaged. "
            "Choose one with --channel 0 (in Python, channel=0; in training, data.channel=0)."
        )
        if refuse and self.share < CANCELLED:
            raise UserError(message)
        if self.share < WEAKENED:
            warn(message)
