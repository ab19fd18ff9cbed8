"""Windows and their targets as a dataset."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation
from torch.utils.data import Dataset

from zoo.data.regression.askew import triples_of
from zoo.data.regression.prepared_sessions import PreparedSession


class WindowExamples(Dataset):
    """The usable windows of sessions. `inputs` holds an array per session, with an entry per window."""

    def __init__(self, sessions: Sequence[PreparedSession], inputs: Sequence[np.ndarray] = ()) -> None:
        self.sessions, self.inputs = sessions, inputs
        self.places = [(s, w) for s, session in enumerate(sessions) for w in np.flatnonzero(session.usable)]

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: int) -> tuple[np.ndarray, np.float32]:
        session, window = self.places[index]
        return self.input(index), np.float32(self.sessions[session].target[window])

    def input(self, index: int) -> np.ndarray:
        session, window = self.places[index]
        return self.inputs[session][window].copy()


class RawExamples(WindowExamples):
    """Read from the cache as they are needed.

    With `shift` a window moves by up to half a hop, so that an epoch sees other phases of the stride. With
    `tilt_deg` each IMU is turned by about that much around each axis, as if it had been strapped on again.
    """

    def __init__(
        self,
        sessions: Sequence[PreparedSession],
        channels: Sequence[str],
        rng: Generator,
        shift: bool = False,
        tilt_deg: float = 0.0,
    ) -> None:
        super().__init__(sessions)
        self.channels = channels
        self.shifts = rng.uniform(-0.5, 0.5, len(self)) * shift
        self.triples = triples_of(channels)
        self.tilts = {
            imu: Rotation.from_rotvec(rng.normal(0, tilt_deg, (len(self), 3)), degrees=True).as_matrix()
            for imu in dict.fromkeys(imu for _, imu in self.triples if tilt_deg)
        }

    def input(self, index: int) -> np.ndarray:
        number, window = self.places[index]
        session = self.sessions[number]
        hop, length = session.windowing.hop, session.windowing.length
        rows, shift = session.grid[: len(self.channels)], self.shifts[index]
        neighbour = window + (1 if shift > 0 else -1)
        may_shift = 0 <= neighbour < len(session.usable) and session.usable[neighbour]
        start = round((window + shift * may_shift) * hop)
        samples = rows[:, start : start + length].copy()
        for row, imu in self.triples if self.tilts else ():
            samples[row : row + 3] = self.tilts[imu][index] @ samples[row : row + 3]
        return samples
