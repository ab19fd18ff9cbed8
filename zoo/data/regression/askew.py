"""A session as if its IMUs had been strapped on askew."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from zoo.data.recordings import Recording
from zoo.data.regression.prepared_sessions import PreparedSession
from zoo.signals.regression.sensors import imu_of
from zoo.signals.regression.window_features import window_features


@dataclass(frozen=True)
class Askew:
    """Turns each IMU by exactly `degrees`, around an axis that follows from the recording's name."""

    degrees: float

    def __call__(
        self, recording: Recording, session: PreparedSession, channels: Sequence[str]
    ) -> PreparedSession:
        rng, grid = (
            np.random.default_rng(zlib.crc32(recording.name.encode(errors="replace"))),
            session.grid.copy(),
        )
        axes = {imu: rng.standard_normal(3) for imu in dict.fromkeys(map(imu_of, channels))}
        for row, imu in triples_of(channels):
            turn = Rotation.from_rotvec(self.degrees * axes[imu] / np.linalg.norm(axes[imu]), degrees=True)
            grid[row : row + 3] = turn.as_matrix() @ grid[row : row + 3]
        session = replace(session, changed_grid=grid)
        return replace(
            session, features=window_features(session.windows, channels, session.windowing.sample_rate)
        )


def triples_of(channels: Sequence[str]) -> list[tuple[int, str]]:
    """The first row of each x, y and z, and whose they are."""
    return [(row, imu) for row, name in enumerate(channels) if (imu := imu_of(name))][::3]
